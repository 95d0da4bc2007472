"""What the check of one problem is written with.

A `problem` has the name of its stub, draws one case, and `require`s what a right answer
has. Saved notebooks call it by that name, so the name and its arguments are for good.

A check must accept every right answer, so it judges by properties, and the problem's
text fixes all that it relies on. Wrap the functions that it hands over in `limited`.

The draw chooses only the numbers. The kind of case, such as which bound ends a step,
comes from the index `case`, so that every run has every kind. Where an answer may test
for a tie, make the tie exact: small multiples of a power of 2 suffer no rounding.
"""

import contextlib
import copy
import functools
import itertools
import traceback
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.random import Generator

Array: TypeAlias = np.ndarray[Any, Any]
Function = TypeVar("Function", bound=Callable[..., Any])


class Wrong(Exception):
    """What is wrong with the student's function, as a sentence or two."""


class Answer:
    """The student's function. It gets copies of its arguments, and must keep them."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        #: The arguments of the last call, on which the student can try again.
        self.arguments: tuple[Any, ...] = ()
        #: Whether the last call gave rows that may all be one array.
        self.repeats = False

    def __call__(self, *arguments: Any, rows: int = 0) -> Any:
        """Its result. If that is to hold `rows` of points, it may also yield them."""
        self.repeats = False
        # Without the counts of `limited`, which this call will have used up.
        self.arguments = tuple(getattr(a, "__wrapped__", a) for a in arguments)
        given = [a if callable(a) else copy.deepcopy(a) for a in arguments]
        try:
            with np.errstate(all="ignore"):
                value = self._function(*given)
                value = _listed(value, rows) if rows else value
        except (Wrong, NotImplementedError):
            raise
        except Exception as error:
            raise Wrong(self._describe(error)) from error
        for number, (before, after) in enumerate(zip(arguments, given, strict=True), 1):
            if isinstance(before, np.ndarray) and before.tobytes() != after.tobytes():
                raise Wrong(
                    f"It overwrote argument {number}, which belongs to the caller. "
                    "Write x = x + p rather than x += p, or work on a copy."
                )
        require(value is not None, "It returned nothing. Is a `return` missing?")
        if rows:
            several = value if isinstance(value, tuple) else ()
            self.repeats = any(map(_repeats, (value, *several)))
        return value

    def _describe(self, error: Exception) -> str:
        code = getattr(self._function, "__code__", None)
        frames = traceback.extract_tb(error.__traceback__)
        own = [f.line for f in frames if code and f.filename == code.co_filename]
        place = f", in the line `{own[-1]}`" if own and own[-1] else ""
        return f"It raised {type(error).__name__} ({error}){place}."


def _listed(value: Any, rows: int) -> Any:
    """With a list for each generator, which may never end, and x for each `Iterate`."""
    if isinstance(value, Iterator):
        value = list(itertools.islice(value, rows))
    if isinstance(value, list | tuple):
        items = [_listed(item, rows) for item in value]
        return items if isinstance(value, list) else tuple(items)
    return getattr(value, "x", value)


def _repeats(value: Any) -> bool:
    """Whether these are three rows or more, and all but the first are equal."""
    try:
        X = np.asarray(value)
    except ValueError:
        return False
    return X.ndim == 2 and len(X) > 2 and bool((X[1:] == X[-1]).all())


Case: TypeAlias = Callable[[Answer, Generator, int], None]
#: Each problem's check, by the name of the function that the student writes.
PROBLEMS: dict[str, Case] = {}


def problem(trial: Case) -> Case:
    """Register `trial(answer, rng, case)`, which raises Wrong if that case fails."""
    if trial.__name__ in PROBLEMS:
        raise ValueError(f"two problems are named {trial.__name__}")
    PROBLEMS[trial.__name__] = trial
    return trial


def require(holds: Any, otherwise: str) -> None:
    if not holds:
        raise Wrong(otherwise)


@contextlib.contextmanager
def noting(remark: str) -> Iterator[None]:
    """Say what is special about the case, before any fault that is found in it."""
    try:
        yield
    except Wrong as fault:
        raise Wrong(f"{remark} {fault}") from None


def parts(value: Any, *names: str) -> tuple[Any, ...]:
    """The several things that the function should have returned."""
    several = isinstance(value, tuple | list) and len(value) == len(names)
    require(several, f"It should return {len(names)} things: {', '.join(names)}.")
    return tuple(value)


def two_runs(value: Any, *names: str) -> tuple[Any, ...]:
    """Two runs of over two steps, returned side by side or yielded pair by pair."""
    steps = value if isinstance(value, list) and len(value) > 2 else []
    if steps and all(isinstance(step, tuple) and len(step) == 2 for step in steps):
        return tuple(zip(*steps, strict=True))
    return parts(value, *names)


def array(value: Any, shape: tuple[int | None, ...], name: str) -> Array:
    """Finite real numbers of that shape, in which None stands for any length."""
    try:
        require(not np.iscomplexobj(value), f"{name} is complex, and should be real.")
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        kind = type(value).__name__
        raise Wrong(f"{name} is a {kind} that cannot be read as numbers.") from None
    pairs = zip(shape, numbers.shape, strict=False)
    fits = numbers.ndim == len(shape) and all(a in (None, b) for a, b in pairs)
    wanted = f"shape {shape}".replace("None", "any") if shape else "a single number"
    require(fits, f"{name} has shape {numbers.shape}; expected {wanted}.")
    require(np.isfinite(numbers).all(), f"{name} holds nan or inf.")
    return numbers


def number(value: Any, name: str) -> float:
    return float(array(value, (), name))


def close(found: Any, right: Any, tol: float = 1e-8, *, scale: float = 0.0) -> bool:
    """Whether they agree to `tol` of the size of `right`, or of `scale` if larger."""
    if np.shape(found) != np.shape(right):
        return False
    size = max(float(np.linalg.norm(right)), scale)
    return bool(np.linalg.norm(np.subtract(found, right)) <= tol * size)


def along(p: Array, d: Array) -> bool:
    """Whether the two point the same way, to six digits."""
    return close(p / np.linalg.norm(p), d / np.linalg.norm(d), 1e-6)


def iterates(value: Any, start: Array, steps: int) -> Array:
    """The rows of a run: its start, and one for each step."""
    shape = (steps + 1, start.size)
    X = array(value, shape, "The array of iterates, the start included,")
    require(close(X[0], start), "The first row is not the start.")
    return X


def limited(function: Function, calls: int, otherwise: str) -> Function:
    """`function`, for so many calls. That also ends a loop that never would."""
    made = 0

    @functools.wraps(function, updated=())
    def counted(*arguments: Any, **keywords: Any) -> Any:
        nonlocal made
        made += 1
        require(made <= calls, otherwise)
        return function(*arguments, **keywords)

    return counted  # type: ignore[return-value]


def positive_definite(rng: Generator, n: int, kappa: float) -> Array:
    """A symmetric matrix with random eigenvectors, and eigenvalues from 1 to kappa."""
    U = np.linalg.qr(rng.normal(size=(n, n)))[0]
    Q = U * np.geomspace(1, kappa, n) @ U.T
    return (Q + Q.T) / 2
