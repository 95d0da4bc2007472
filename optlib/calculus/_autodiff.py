"""Automatic differentiation in both modes, one number at a time."""

import traceback
from typing import Any, NamedTuple

import numpy as np

from optlib.calculus._traced import SLOPES, Traced, TracedArray
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_vector, check_callable, choose
from optlib.core._counted import Function
from optlib.core._method import solves_with


def push_forward(
    operation: Function, slopes: Any, values: list[Any], tangents: list[Any]
) -> tuple[Any, Any]:
    """One operation on dual numbers. A constant has the tangent None."""
    y, tangent = operation(*values), 0.0  # 1. The value.
    for slope, dot in zip(slopes, tangents, strict=True):
        if dot is not None:
            tangent = tangent + slope(*values, y) * dot  # 2. The chain rule.
    return y, tangent


class Dual(Traced):
    """A value, with its derivative along one direction."""

    def __init__(self, value: Any, tangent: Any, run: Any) -> None:
        super().__init__(value, run)
        self.tangent = tangent

    def after(self, operation: np.ufunc, values: list[Any], traced: list[Any]) -> Any:
        tangents = [None if a is None else a.tangent for a in traced]
        return Dual(
            *push_forward(operation, SLOPES[operation], values, tangents), self.run
        )


class Entry(NamedTuple):
    """A line of the tape. `slopes` pairs each line that it read with its derivative."""

    name: str
    value: Any
    slopes: list[tuple[int, Any]]


class Node(Traced):
    """A value, with its line on the tape. The tape is its `run`."""

    def __init__(self, entry: Entry, tape: list[Entry]) -> None:
        super().__init__(entry.value, tape)
        self.line = len(tape)
        tape.append(entry)

    def after(self, operation: np.ufunc, values: list[Any], traced: list[Any]) -> Any:
        y, pairs = operation(*values), zip(traced, SLOPES[operation], strict=True)
        slopes = [(a.line, slope(*values, y)) for a, slope in pairs if a is not None]
        return Node(Entry(operation.__name__, y, slopes), self.run)


def sweep_back(tape: list[Any], output: int) -> dict[int, Any]:
    """The derivative of the line `output` by each line that it depends on.

    The `tape` comes from `record`. Its first lines are the variables.

    Examples
    --------
    >>> adjoints = sweep_back(record(lambda x: x[0] * x[1], [2, 3]), 2)
    >>> print(adjoints[0], adjoints[1])
    3.0 2.0
    """
    adjoints = {output: 1.0}  # 1. Start at the end.
    for i in range(output, -1, -1):
        if i in adjoints:
            for j, slope in tape[i].slopes:  # 2. Pass it to the lines that i read.
                adjoints[j] = adjoints.get(j, 0.0) + adjoints[i] * slope
    return adjoints


def record(fun: Function, x: Any) -> list[Entry]:
    """The tape of ``fun(x)``: a line for each variable, and one for each operation.

    Each line has a `name`, a `value`, and `slopes`, a list of pairs (the number of an
    earlier line, the derivative by it).

    Examples
    --------
    >>> [line.name for line in record(lambda x: np.sin(x[0] * x[1]), [2, 3])]
    ['x[0]', 'x[1]', 'multiply', 'sin']
    """
    return _taped(fun, list(as_vector("x", x)), ())[0]


@solves_with(push_forward)
def autodiff(fun: Function, *, mode: str = "reverse") -> Function:
    """The function that gives the gradient or the Jacobian of `fun`, exact to rounding.

    `fun` may use arithmetic, comparisons, indexing, sums, products of matrices and
    NumPy's elementary functions. Anything else is refused by name. This is written to
    be read, and takes some microseconds for each operation on one number. For real
    work use the packages autograd or JAX.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)`` returns a number or a vector.
    mode : {"reverse", "forward"}
        One sweep for each output, or one for each variable.

    Examples
    --------
    >>> autodiff(lambda x: x[0] * np.exp(2 * x[1]))([3, 0])
    array([1., 6.])
    """
    check_callable("fun", fun)
    forward = choose("mode", mode, ("reverse", "forward")) == "forward"

    def derivative(x: Any, *args: Any) -> Matrix:
        x = as_vector("x", x, finite=False)
        if not forward:
            return np.array(_reverse(fun, list(x), args), dtype=float)
        outputs = [_call(fun, _duals(x, v), args) for v in np.eye(x.size)]
        return np.stack([_tangents(y) for y in outputs], axis=-1)

    return derivative


def hessian_product(fun: Function) -> Function:
    """The function ``(x, v, *args)`` that gives ∇²f(x) v, as `hessp` wants it.

    It runs the reverse mode on dual numbers. `fun` is as in `autodiff`.

    Examples
    --------
    >>> hessian_product(lambda x: x[0] ** 3 * x[1])([1, 2], [1, 0])
    array([12.,  3.])
    """
    check_callable("fun", fun)

    def product(x: Any, v: Any, *args: Any) -> Vector:
        x = as_vector("x", x, finite=False)
        return _tangents(_reverse(fun, _duals(x, as_vector("v", v, x.size)), args))

    return product


def _duals(x: Vector, v: Vector) -> list[Dual]:
    run = object()
    return [Dual(a, dot or None, run) for a, dot in zip(x, v, strict=True)]


def _tangents(outputs: Matrix) -> Matrix:
    dots = [getattr(y, "tangent", None) or 0.0 for y in outputs.flat]
    return np.reshape(dots, outputs.shape)


def _taped(fun: Function, x: list[Any], args: Any) -> tuple[list[Entry], Matrix]:
    tape: list[Entry] = []
    nodes = [Node(Entry(f"x[{i}]", a, []), tape) for i, a in enumerate(x)]
    return tape, _call(fun, nodes, args)


@np.errstate(all="ignore")
def _reverse(fun: Function, x: list[Any], args: Any) -> Matrix:
    tape, outputs = _taped(fun, x, args)
    sweeps = (
        sweep_back(tape, y.line) if isinstance(y, Node) else {} for y in outputs.flat
    )
    rows = [[adjoints.get(j, 0.0) for j in range(len(x))] for adjoints in sweeps]
    return np.array(rows, dtype=object).reshape(*outputs.shape, len(x))


@np.errstate(all="ignore")
def _call(fun: Function, x: list[Any], args: Any) -> Matrix:
    """fun(x), as an array of objects. A failure names what caused it."""
    try:
        outputs = np.array(fun(np.array(x).view(TracedArray), *args), dtype=object)
    except (TypeError, ValueError, AttributeError) as error:
        frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
        theirs = (
            frame.f_code.co_name
            for frame in frames
            if frame.f_globals.get("__name__", "").startswith(("numpy", "scipy"))
        )
        raise TypeError(
            f"autodiff cannot follow {next(theirs, 'fun')}: {error}. Use NumPy's "
            "elementary functions, or the packages autograd or JAX"
        ) from error
    if any(isinstance(y, Traced) and y.run is not x[0].run for y in outputs.flat):
        raise TypeError("one differentiation is nested in another; use autograd or JAX")
    return outputs
