"""Numbers that notice what is done to them, and the slope of each operation.

A function is given an array of these in place of x. NumPy takes care of indexing, sums
and products of matrices, and each comes down to operations on single numbers.
"""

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
        lambda a, b, y: 0.0 if a == b == 0 else b * a ** (b - 1),
        lambda a, b, y: 0.0 if y == 0 else y * np.log(a),
    ),
    np.hypot: (lambda a, b, y: a / y, lambda a, b, y: b / y),
    np.arctan2: (
        lambda a, b, y: b / (a * a + b * b),
        lambda a, b, y: -a / (a * a + b * b),
    ),
    np.logaddexp: (lambda a, b, y: np.exp(a - y), lambda a, b, y: np.exp(b - y)),
    np.negative: (lambda a, y: -1.0,),
    np.absolute: (lambda a, y: float(a > 0) - float(a < 0),),
    np.square: (lambda a, y: 2 * a,),
    np.sqrt: (lambda a, y: 0.5 / y,),
    np.exp: (lambda a, y: y,),
    np.expm1: (lambda a, y: y + 1,),
    np.log: (lambda a, y: 1 / a,),
    np.log10: (lambda a, y: 1 / (a * np.log(10)),),
    np.log1p: (lambda a, y: 1 / (1 + a),),
    np.sin: (lambda a, y: np.cos(a),),
    np.cos: (lambda a, y: -np.sin(a),),
    np.tan: (lambda a, y: 1 + y * y,),
    np.arcsin: (lambda a, y: 1 / np.sqrt(1 - a * a),),
    np.arccos: (lambda a, y: -1 / np.sqrt(1 - a * a),),
    np.arctan: (lambda a, y: 1 / (1 + a * a),),
    np.sinh: (lambda a, y: np.cosh(a),),
    np.cosh: (lambda a, y: np.sinh(a),),
    np.tanh: (lambda a, y: np.cosh(a) ** -2,),
}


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
    """A `value`, and the `run` of differentiation that it belongs to."""

    __array_ufunc__ = _on_arrays

    def __init__(self, value: Any, run: Any) -> None:
        self.value, self.run = value, run

    @abstractmethod
    def after(self, operation: np.ufunc, values: list[Any], traced: list[Any]) -> Any:
        """The result of an operation. `traced` has None for each constant argument."""

    def __float__(self) -> float:
        raise TypeError(
            "float() loses the derivative; the math module and arrays of floats call it"
        )

    def __bool__(self) -> bool:
        return bool(self.value)

    def __pos__(self) -> "Traced":
        return self

    conjugate = __pos__
    real = property(__pos__)


def apply(operation: np.ufunc, *arguments: Any) -> Any:
    """One operation on single numbers."""
    traced = [a if isinstance(a, Traced) else None for a in arguments]
    if not (some := [a for a in traced if a is not None]):
        return operation(*arguments)
    if some[0].run is not some[-1].run:
        raise TypeError("one differentiation is nested in another")
    values = [a.value if isinstance(a, Traced) else np.float64(a) for a in arguments]
    return some[0].after(operation, values, traced)


def _method(operation: np.ufunc, order: int = 1) -> Callable[..., Any]:
    def method(*arguments: Any) -> Any:
        single = all(isinstance(a, Traced | float | int) for a in arguments)
        return (partial(apply, operation) if single else operation)(*arguments[::order])

    return method


def _comparison(compare: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a, b: compare(a.value, b.value if isinstance(b, Traced) else b)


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
