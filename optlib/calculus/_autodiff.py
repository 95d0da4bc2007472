"""Automatic differentiation in both modes, one number at a time."""

import contextlib
import traceback
import warnings
from functools import partial
from typing import Any

import numpy as np

from optlib.algorithms.automatic_differentiation import Entry, push_forward, sweep_back
from optlib.calculus._traced import SLOPES, Run, Traced, TracedArray, plain, single
from optlib.core._arrays import Matrix, Vector, largest
from optlib.core._checks import as_vector, check_callable, check_size, choose
from optlib.core._counted import Function


class Dual(Traced):
    """A value, with its derivative along one direction."""

    def __init__(self, value: Any, tangent: Any, run: Run, drift: Any = 0.0) -> None:
        super().__init__(value, run, drift)
        self.tangent = tangent

    def after(self, operation: np.ufunc, values: list[Any], traced: list[Any]) -> Any:
        tangents = [None if a is None else a.tangent for a in traced]
        y, tangent = push_forward(operation, SLOPES[operation], values, tangents)
        return Dual(y, tangent if set(tangents) != {None} else None, self.run)


class Node(Traced):
    """A value, with its line on the tape. The tape is its `run`."""

    def __init__(self, entry: Entry, tape: Run, drift: Any = 0.0) -> None:
        super().__init__(entry.value, tape, drift)
        self.line = len(tape)
        tape.append(entry)

    def after(self, operation: np.ufunc, values: list[Any], traced: list[Any]) -> Any:
        y, pairs = operation(*values), zip(traced, SLOPES[operation], strict=True)
        slopes = [(a.line, slope(*values, y)) for a, slope in pairs if a is not None]
        return Node(Entry(operation.__name__, y, slopes), self.run)


def record(fun: Function, x: Any) -> list[Entry]:
    """The tape of ``fun(x)``: a line for each variable, and one for each operation.

    Each line has a `name`, a `value`, and `slopes`, a list of pairs (the number of an
    earlier line, the derivative by it). It holds only the branches that were taken.

    Examples
    --------
    >>> [line.name for line in record(lambda x: np.sin(x[0] * x[1]), [2, 3])]
    ['x[0]', 'x[1]', 'multiply', 'sin']
    """
    _call(fun, _nodes(as_vector("x", x), tape := Run()), ())
    return list(tape)


def autodiff(fun: Function, *, mode: str = "reverse") -> Function:
    """The function that gives the gradient or the Jacobian of `fun`, exact to rounding.

    `fun` may use arithmetic, comparisons, indexing, sums, products of matrices and
    NumPy's elementary functions. Anything else is refused by name. This is written to
    be read, and takes some microseconds for each operation on one number. For real
    work use the packages autograd or JAX.

    At a kink or a tied comparison it is the mean over two opposite sides of x, or else
    a `RuntimeWarning` names the comparison. An unresolved 0 × ∞ is a `ValueError`.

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
        return _differentiate(partial(_forward if forward else _reverse, fun, args), x)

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
        return _differentiate(partial(_both, fun, args, as_vector("v", v, x.size)), x)

    return product


@np.errstate(all="ignore")
def _differentiate(sweeps: Function, x: Vector) -> Matrix:
    """The derivative from `sweeps`, which are run again on each side of any tie."""
    y, D = sweeps(x, run := Run())
    if run.tie and (D := _across_ties(sweeps, x, run, alone := D)) is alone:
        message = f"autodiff took one branch of the comparison {run.tie}"
        warnings.warn(f"{message}, so it may be wrong here", RuntimeWarning, 4)
    D[~np.isfinite(y)] = np.nan
    if np.isnan(D).any():
        culprit = run.singular or "fun"
        message = f"autodiff found no finite slope for {culprit} at this x"
        if np.isfinite(y).all():
            raise ValueError(f"{message}. Rewrite fun, or use another point")
        warnings.warn(f"{message}, and fun is not finite", RuntimeWarning, 4)
    return D


def _across_ties(sweeps: Function, x: Vector, first: Run, default: Matrix) -> Matrix:
    """The mean of both sides, if fun is continuous and no tie that remains matters."""
    runs = [Run(s, t, 10 * first.comparisons + 100) for s in (1, -1) for t in (1, -1)]
    with contextlib.suppress(Exception):  # Beside x, fun may fail in any way.
        y, D = map(np.array, zip(*(sweeps(x, run) for run in runs), strict=True))
        leans_agree = np.allclose(D[::2], D[1::2], 1e-12, 1e-15 * largest(D))
        if leans_agree and np.allclose(y, y[0], 1e-12, 1e-12 * largest(D * x)):
            first.singular = first.singular or runs[0].singular
            return D.mean(axis=0)
    return default


def _forward(fun: Function, args: Any, x: Vector, run: Run) -> tuple[Any, Any]:
    check_size("the length of x", x.size, 10**4, 'use mode="reverse", or JAX')
    y = [_call(fun, _duals(x, v, run), args) for v in np.eye(x.size)]
    return _values(y[0]), np.stack([_tangents(each) for each in y], axis=-1)


def _reverse(fun: Function, args: Any, x: Any, run: Run) -> tuple[Any, Any]:
    y, n = _call(fun, _nodes(x, run), args), len(x)
    check_size("the number of entries of the Jacobian", y.size * n, 10**8, "use JAX")
    sweeps = (sweep_back(run, a.line) if isinstance(a, Node) else {} for a in y.flat)
    rows = [[adjoints.get(j, 0.0) for j in range(n)] for adjoints in sweeps]
    return _values(y), np.reshape(rows, (*y.shape, n))


def _both(fun: Function, args: Any, v: Vector, x: Vector, run: Run) -> tuple[Any, Any]:
    y, gradient = _reverse(fun, args, _duals(x, v, run), run)
    return y, _tangents(gradient) + 0 * _values(gradient)  # NaN if that is not finite.


def _duals(x: Vector, v: Vector, run: Run) -> list[Dual]:
    return [Dual(x[i], v[i] or None, run, d) for i, d in _drifts(x.size)]


def _nodes(x: Any, run: Run) -> list[Node]:
    return [Node(Entry(f"x[{i}]", x[i], []), run, d) for i, d in _drifts(len(x))]


def _drifts(n: int) -> Any:
    return enumerate(np.random.default_rng(0).uniform(1, 2, n))


_values = np.vectorize(plain, [float])
_tangents = np.vectorize(lambda y: getattr(y, "tangent", None) or 0.0, [float])


@np.errstate(all="ignore")
def _call(fun: Function, x: list[Any], args: Any) -> Matrix:
    """fun(x), as an array of objects. A failure names what caused it."""
    try:
        outputs = np.array(fun(np.array(x).view(TracedArray), *args), dtype=object)
        outputs.flat[:] = [single(y) for y in outputs.flat]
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
