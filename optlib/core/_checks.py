"""Turn what people type into clean arrays, or say exactly what is wrong with it.

Every conversion copies, so nothing in the library can alter a caller's array.
"""

import difflib
import math
import numbers
from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from optlib.core._arrays import Matrix, Vector, is_finite, largest

# One dense matrix of this many entries takes 800 MB.
MAX_DENSE_ENTRIES = 10**8


def as_real(name: str, value: Any) -> Vector:
    """A float64 copy of `value`, whatever its shape."""
    if hasattr(value, "toarray"):
        check_dense(name, *value.shape)
        value = value.toarray()
    elif hasattr(value, "matmat"):  # A LinearOperator.
        check_dense(name, *value.shape)
        value = value.matmat(np.eye(value.shape[1]))
    try:
        array = np.asarray(value)
    except ValueError:
        raise ValueError(
            f"{name} has rows of different lengths; expected a rectangular array"
        ) from None
    if isinstance(value, np.ma.MaskedArray):
        array = np.where(value.mask, np.nan, array)  # Masked entries are missing.
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex; expected real numbers")
    if array.dtype.kind in "biuf" or (
        array.dtype.kind == "O"
        and all(isinstance(entry, numbers.Real) for entry in array.flat)
    ):
        return np.array(array, dtype=float, order="C")
    raise TypeError(f"{name} is {value!r:.60}; expected real numbers")


def check_finite(name: str, array: Vector) -> None:
    """Refuse NaN and infinity, and say where the first one is."""
    if not is_finite(array):
        where = np.argwhere(~np.isfinite(array))[0].tolist()
        raise ValueError(
            f"{name}{where or ''} is {array[tuple(where)]}; expected a finite number"
        )


def as_vector(
    name: str, value: Any, size: int | None = None, *, finite: bool = True
) -> Vector:
    """A number, a sequence, a row or a column, as a one-dimensional array."""
    clean = type(value) is np.ndarray and value.dtype == float and value.ndim == 1
    clean = clean and value.size > 0 and size in (None, value.size)
    if clean and (not finite or is_finite(value)):
        return value.copy()  # Most are clean already, and this test is quick.
    array = as_real(name, value)
    if sum(length != 1 for length in array.shape) > 1:
        raise ValueError(f"{name} has shape {array.shape}; expected a vector")
    array = array.reshape(-1)
    if size is None and array.size == 0:
        raise ValueError(f"{name} is empty; expected at least one number")
    if size is not None and array.size != size:
        raise ValueError(f"{name} has length {array.size}; expected length {size}")
    if finite:
        check_finite(name, array)
    return array


def as_matrix(
    name: str,
    value: Any,
    rows: int | None = None,
    columns: int | None = None,
    *,
    finite: bool = True,
) -> Matrix:
    """A nested list, a dense or a sparse matrix, as a two-dimensional array.

    A flat sequence is one row, unless the shape expected makes it one column.
    """
    array = as_real(name, value)
    given = array.shape
    if array.ndim < 2:
        is_column = columns == 1 or (columns is None and rows == array.size)
        if array.size == 0:
            array = array.reshape(0, columns or 0)
        else:
            array = array.reshape((-1, 1) if is_column else (1, -1))
    if (
        array.ndim > 2
        or rows not in (None, array.shape[0])
        or columns not in (None, array.shape[1])
    ):
        wanted = ", ".join("any" if n is None else str(n) for n in (rows, columns))
        raise ValueError(f"{name} has shape {given}; expected shape ({wanted})")
    if finite:
        check_finite(name, array)
    return array


def as_square(name: str, value: Any, size: int | None = None) -> Matrix:
    """A square matrix with at least one entry."""
    array = as_matrix(name, value, size, size)
    if array.shape[0] != array.shape[1] or array.size == 0:
        raise ValueError(f"{name} has shape {array.shape}; expected a square matrix")
    return array


def as_symmetric(name: str, value: Any, size: int | None = None) -> Matrix:
    """A square matrix that is symmetric up to rounding, made exactly so."""
    array = as_square(name, value, size)
    gap = largest(array - array.T)
    if gap > 1e-6 * largest(array):
        raise ValueError(
            f"{name} differs from its transpose by {gap:.3g}; "
            "expected a symmetric matrix"
        )
    return array / 2 + array.T / 2


def as_number(name: str, value: Any, *, finite: bool = True) -> float:
    """A real number, or an array that holds just one."""
    if isinstance(value, float) and math.isfinite(value):
        return float(value)
    array = as_real(name, value)
    if array.size != 1:
        raise ValueError(f"{name} has shape {array.shape}; expected a single number")
    if finite:
        check_finite(name, array.reshape(()))
    return float(array.item())


def as_positive(name: str, value: Any) -> float:
    """A finite number above zero."""
    number = as_number(name, value)
    if number <= 0:
        raise ValueError(f"{name} is {value!r}; expected a positive number")
    return number


def as_lengths(name: str, value: Any, size: int) -> Vector:
    """That many positive numbers, or one that stands for them all."""
    lengths = as_vector(name, value, size if np.size(value) > 1 else 1)
    as_positive(f"{name}[{lengths.argmin()}]", float(lengths.min()))
    return lengths * np.ones(size)


def as_between(name: str, value: Any, low: float, high: float = math.inf) -> float:
    """A number in the open interval (low, high)."""
    number = as_number(name, value)
    if not low < number < high:
        wanted = f"above {low:g}" + (f" and below {high:g}" if high < math.inf else "")
        raise ValueError(f"{name} is {value!r}; expected a number {wanted}")
    return number


def as_nonnegative(name: str, value: Any) -> float:
    """A finite number that is zero or more."""
    number = as_number(name, value)
    if number < 0:
        raise ValueError(f"{name} is {value!r}; expected a number >= 0")
    return number


def as_count(name: str, value: Any, least: int = 0) -> int:
    """A whole number, which may be typed as 1e4."""
    number = as_number(name, value)
    if number != int(number) or number < least:
        raise ValueError(f"{name} is {value!r}; expected a whole number >= {least}")
    return int(number)


def as_limits(lower: Any, upper: Any, size: int) -> tuple[Vector, Vector]:
    """Lower and upper bounds as two vectors. `None` means no bound."""
    low = _one_limit("the lower bound", lower, size, -np.inf)
    high = _one_limit("the upper bound", upper, size, np.inf)
    wrong = ~(low <= high) | (low == np.inf) | (high == -np.inf)
    if wrong.any():
        i = int(wrong.argmax())
        raise ValueError(
            f"bounds on entry {i} are ({low[i]}, {high[i]}); "
            "expected a lower bound at or below the upper, with a number between them"
        )
    return low, high


def _one_limit(name: str, value: Any, size: int, missing: float) -> Vector:
    entries = np.array(value, dtype=object)
    entries[np.equal(entries, np.array(None))] = missing
    if entries.size == 1:
        return np.full(size, as_number(name, entries, finite=False))
    return as_vector(name, entries, size, finite=False)


def as_bounds(bounds: Any, size: int) -> tuple[Vector, Vector]:
    """SciPy's `bounds` (pairs, one pair for all, or `Bounds`) as two vectors."""
    if bounds is None:
        return as_limits(None, None, size)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        return as_limits(bounds.lb, bounds.ub, size)
    pairs = np.array([*bounds] if np.iterable(bounds) else bounds, dtype=object)
    if pairs.shape not in ((2,), (1, 2), (size, 2)):
        raise ValueError(
            f"bounds has shape {pairs.shape}; "
            f"expected one (lower, upper) pair or {size} of them"
        )
    return as_limits(pairs[..., 0], pairs[..., 1], size)


def as_pair(answer: Any) -> tuple[Any, Any]:
    """What `fun` returns under ``jac=True``."""
    if not (isinstance(answer, tuple | list) and len(answer) == 2):
        raise TypeError(
            f"fun(x) is {answer!r:.60}; with jac=True expected (value, gradient)"
        )
    return answer[0], answer[1]


def with_args(function: Any, args: Any) -> Any:
    """`function`, with `args` last. Anything else passes through unchanged."""
    args = args if isinstance(args, tuple) else (args,)
    if not (args and callable(function)):
        return function
    return lambda *own: function(*own, *args)


def as_derivative(name: str, given: Any, args: Any = ()) -> Any:
    """A derivative as SciPy takes it. Any way to estimate one means None."""
    if isinstance(given, str):
        choose(name, given, ("2-point", "3-point", "cs"))
        return None
    # SciPy's BFGS() and SR1() ask for an estimate, which is what None gives.
    return None if hasattr(given, "get_matrix") else with_args(given, args)


def not_definite(name: str, matrix: Matrix, kind: str = "definite") -> ValueError:
    """The error for a matrix that should be positive definite, or semidefinite."""
    least = np.linalg.eigvalsh(matrix)[0]
    wanted = f"a positive {kind} matrix"
    return ValueError(f"{name} has the eigenvalue {least:.3g}; expected {wanted}")


def check_callable(name: str, value: Any) -> None:
    """Refuse a value where a function belongs."""
    if not callable(value):
        raise TypeError(f"{name} is {value!r:.60}; expected a function")


def choose(name: str, value: Any, valid: Collection[str]) -> str:
    """The valid name that `value` spells, ignoring case."""
    for option in valid if isinstance(value, str) else ():
        if option.lower() == value.lower():
            return option
    raise ValueError(unknown(name, value, valid))


def unknown(name: str, value: Any, valid: Iterable[str]) -> str:
    """The message for a name that is not known, with the nearest one that is."""
    names = sorted(valid)
    near = difflib.get_close_matches(str(value).lower(), names, n=1, cutoff=0.5)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    return f"unknown {name} {value!r}.{hint} Expected one of: {', '.join(names)}"


def check_size(what: str, size: int, limit: int, instead: str) -> None:
    """Refuse a problem that is too large, before any memory is taken."""
    if size > limit:
        raise ValueError(f"{what} is {size:,}, above the limit of {limit:,}; {instead}")


def check_dense(name: str, rows: int, columns: int = 1) -> None:
    """Refuse to make a dense matrix that would not fit in a laptop's memory."""
    check_size(
        f"the number of entries of {name} as a dense matrix",
        int(rows) * int(columns),
        MAX_DENSE_ENTRIES,
        "use a solver for sparse problems, such as those of SciPy",
    )
