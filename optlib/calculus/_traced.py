"""Numbers that notice what is done to them, and the slope of each operation.

A function is given an array of these in place of x. NumPy takes care of indexing, sums
and products of matrices, and each comes down to operations on single numbers.
"""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

#: For each operation, its derivative by each argument, from them and the result y.
SLOPES: dict[np.ufunc, tuple[Callable[..., Any], ...]] = {
    np.add: (lambda a, b, y: 1.0, lambda a, b, y: 1.0),
    np.subtract: (lambda a, b, y: 1.0, lambda a, b, y: -1.0),
    np.multiply: (lambda a, b, y: b, lambda a, b, y: a),
    np.divide: (lambda a, b, y: 1 / b, lambda a, b, y: -y / b),
    np.power: (
        lambda a, b, y: b * a ** (b - 1),
        lambda a, b, y: y * np.log(a) if plain(y) else 0.0,
    ),
    np.hypot: (lambda a, b, y: a / y, lambda a, b, y: b / y),
    np.arctan2: (
        lambda a, b, y: b / np.hypot(a, b) / np.hypot(a, b),
        lambda a, b, y: -a / np.hypot(a, b) / np.hypot(a, b),
    ),
    np.logaddexp: (
        lambda a, b, y: np.exp(-np.logaddexp(0, b - a)),
        lambda a, b, y: np.exp(-np.logaddexp(0, a - b)),
    ),
    np.negative: (lambda a, y: -1.0,),
    np.absolute: (lambda a, y: np.sign(plain(a)),),
    np.square: (lambda a, y: 2 * a,),
    np.sqrt: (lambda a, y: 0.5 / (y + 0.0),),  # The root of -0.0 is -0.0.
    np.exp: (lambda a, y: y,),
    np.expm1: (lambda a, y: np.exp(a),),
    np.log: (lambda a, y: 1 / a,),
    np.log10: (lambda a, y: np.log10(np.e) / a,),
    np.log1p: (lambda a, y: 1 / (1 + a),),
    np.sin: (lambda a, y: np.cos(a),),
    np.cos: (lambda a, y: -np.sin(a),),
    np.tan: (lambda a, y: 1 + y * y,),
    np.arcsin: (lambda a, y: 1 / np.sqrt((1 - a) * (1 + a)),),
    np.arccos: (lambda a, y: -1 / np.sqrt((1 - a) * (1 + a)),),
    np.arctan: (lambda a, y: np.hypot(1, a) ** -2,),
    np.sinh: (lambda a, y: np.cosh(a),),
    np.cosh: (lambda a, y: np.sinh(a),),
    np.tanh: (lambda a, y: (1 / np.cosh(a)) ** 2,),
}
#: Where one of these overflows or underflows, its result counts as a constant.
GROWING = np.exp, np.expm1, np.sinh, np.cosh, np.power
HUGE = 2.0**500  # The square of a larger number may overflow.


class Run(list[Any]):
    """One differentiation: its tape, how it breaks ties, and what it has met."""

    # A comparison of equals, and an operation with no finite slope.
    tie = singular = ""

    def __init__(self, side: int = 0, lean: int = 0, most: float = math.inf) -> None:
        # A tie goes as it would on one `side` of x, or by `lean` if it ties there too.
        self.side, self.lean, self.most, self.comparisons = side, lean, most, 0


def _on_arrays(_: Any, ufunc: np.ufunc, method: str, *inputs: Any, **more: Any) -> Any:
    """Apply a NumPy operation entry by entry, whether or not each entry is traced."""
    arrays = [np.asarray(each) for each in inputs]
    if "out" in more:
        more["out"] = tuple(map(np.asarray, more["out"]))
    if (known := ufunc in SLOPES) and method == "__call__":
        ufunc = np.frompyfunc(partial(apply, ufunc), ufunc.nin, 1)
    try:
        result = getattr(ufunc, method)(*arrays, **more)
    except (TypeError, AttributeError) as error:
        if known:
            raise
        raise TypeError(f"it has no rule for {ufunc.__name__}") from error
    return _viewed(result)


def _viewed(result: Any) -> Any:
    holds_objects = isinstance(result, np.ndarray) and result.dtype == object
    return result.view(TracedArray) if holds_objects else result


class TracedArray(np.ndarray):
    """An array of traced numbers, and perhaps of constants among them."""

    __array_ufunc__ = _on_arrays

    def __array_function__(self, *call: Any) -> Any:
        return _viewed(super().__array_function__(*call))


class Traced(ABC):
    """A `value`, its `run`, and its `drift`: its slope along a random direction."""

    __array_ufunc__ = _on_arrays

    def __init__(self, value: Any, run: Run, drift: Any = 0.0) -> None:
        self.value, self.run, self.drift = value, run, drift

    @abstractmethod
    def after(self, operation: np.ufunc, values: list[Any], traced: list[Any]) -> Any:
        """The result of an operation. `traced` has None for each constant argument."""

    def __float__(self) -> float:
        raise TypeError(
            "float() loses the derivative; the math module and arrays of floats call it"
        )

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __pos__(self) -> "Traced":
        return self

    conjugate = __pos__
    real = property(__pos__)


def single(a: Any) -> Any:
    """A traced number or a float, out of any array that holds it alone."""
    a = a.item() if isinstance(a, np.ndarray | np.generic) else a
    if not hasattr(a, "__float__"):
        raise TypeError(f"it met {a!r:.40} in place of a real number")
    return a if isinstance(a, Traced) else np.float64(a)


def plain(a: Any) -> Any:
    """The value alone."""
    return plain(a.value) if isinstance(a, Traced) else a


def apply(operation: np.ufunc, *given: Any) -> Any:
    """One operation on single numbers, with the limit of any zero times infinity."""
    arguments = [single(a) for a in given]
    traced = [a if isinstance(a, Traced) else None for a in arguments]
    if not (some := [a for a in traced if a is not None]):
        return operation(*arguments)
    if some[0].run is not some[-1].run:
        raise TypeError("one differentiation is nested in another")
    a, b, numbers = arguments[0], arguments[-1], [plain(a) for a in arguments]
    y, pairs = operation(*numbers), zip(SLOPES[operation], traced, strict=True)
    drift = sum(slope(*numbers, y) * c.drift for slope, c in pairs if c is not None)
    scales = operation in (np.multiply, np.divide, np.power) and len(some) == 1
    if scales and abs(b if a is some[0] else a) in (0, np.inf):
        return y  # Such a constant fixes the result.
    if operation is np.divide and HUGE < abs(numbers[1]) < np.inf:
        return a / (b / HUGE) / HUGE  # Or else the slope by b would underflow.
    if operation is np.power and numbers[1] < 0 and HUGE < abs(numbers[0]) < np.inf:
        return (a / HUGE) ** b * HUGE**b  # Likewise.
    if operation is np.absolute and y == 0 and a != 0:  # So it is, beside x.
        return a if a > 0 else -a
    if math.isnan(drift) and y == 0 and not isinstance(some[0].value, Traced):
        # A length is even about its zero, like |x|, so it has the slope of its square.
        is_root = operation is np.sqrt or (operation is np.power and numbers[1] >= 0.5)
        if operation is np.hypot or (is_root and getattr(a, "drift", 1) == 0):
            return a if is_root else a * a + b * b
    values = [c.value if isinstance(c, Traced) else c for c in arguments]
    result = some[0].after(operation, values, traced)
    result.drift = drift
    if not math.isfinite(drift) and all(math.isfinite(c.drift) for c in some):
        result.run.singular = operation.__name__
    out_of_range = operation in GROWING and {abs(y), abs(drift)} <= {0, np.inf}
    return y if out_of_range and all(0 < abs(c) < np.inf for c in numbers) else result


def _method(operation: np.ufunc, order: int = 1) -> Callable[..., Any]:
    def method(*arguments: Any) -> Any:
        alone = all(isinstance(a, Traced | float | int) for a in arguments)
        return (partial(apply, operation) if alone else operation)(*arguments[::order])

    return method


def _comparison(compare: Callable[..., Any]) -> Callable[..., Any]:
    symbol = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}

    def method(a: Traced, b: Any) -> Any:
        if isinstance(b, np.ndarray | list | tuple):
            return compare(np.asarray(a), b)
        run, u, v = a.run, plain(a), plain(b)
        run.comparisons += 1
        if run.comparisons > run.most:
            raise RecursionError("a broken tie has made a loop endless")
        if u == v and a is not b:
            run.tie = run.tie or f"{u:g} {symbol[compare.__name__]} {u:g}"
            gap = run.side and run.side * (a.drift - getattr(b, "drift", 0))
            u, v = np.float64(gap or run.lean), 0
        return compare(u, v)

    return method


# On an array of objects, np.exp calls each entry's method `exp`.
for _operation in SLOPES:
    setattr(Traced, _operation.__name__, _method(_operation))
for _name, _operation in [
    *[("add", np.add), ("sub", np.subtract), ("mul", np.multiply)],
    *[("truediv", np.divide), ("pow", np.power), ("neg", np.negative), ("abs", np.abs)],
]:
    setattr(Traced, f"__{_name}__", _method(_operation))
    setattr(Traced, f"__r{_name}__", _method(_operation, -1))
for _name in ("lt", "le", "gt", "ge", "eq", "ne"):
    setattr(Traced, f"__{_name}__", _comparison(getattr(operator, _name)))
