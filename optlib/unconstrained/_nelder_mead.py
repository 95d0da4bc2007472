"""Minimize from values of f alone: the reflecting simplex, and Nelder–Mead."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from optlib.algorithms import direct_search as plain
from optlib.core import Iterate, Objective, Status, Stop
from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_matrix, as_nonnegative, as_positive
from optlib.core._counted import Function
from optlib.core._driver import Iterates
from optlib.core._method import with_restarts
from optlib.core._objective import RUNAWAY
from optlib.unconstrained._direct_judge import MIN_TOL, direct_search


@direct_search
def reflecting_simplex(
    f: Objective, x: Vector, tol: float, *, edge: float = 1.0
) -> Iterates:
    """Reflect the worst vertex of a regular simplex through the opposite face.

    The simplex never changes its size or shape, so the run nearly always stalls
    short of the minimizer. `nelder_mead` is the method to use. The call and the
    history are the same as there.

    Parameters
    ----------
    edge : float
        The distance between the vertices, of which `x0` is one.

    Examples
    --------
    >>> result = reflecting_simplex(lambda x: (x[0] - 4.3) ** 2, [0.0])
    >>> result.status.name, result.x.round(6)
    ('STALLED', array([4.]))
    """
    X = plain.regular_simplex(x, as_positive("edge", edge))
    yield from _from_first_vertex(plain.reflecting_simplex, f, X)
    advice = "Use a shorter edge, or nelder_mead."
    raise Stop(Status.STALLED, f"The simplex only flips back and forth. {advice}")


@direct_search
@with_restarts
def nelder_mead(
    f: Objective,
    x: Vector,
    tol: float,
    *,
    initial_simplex: Any = None,
    bounds: Any = None,
    xatol: float | None = None,
    fatol: float | None = None,
    adaptive: bool = True,
) -> Iterates:
    """Move a simplex downhill, and let it stretch and contract to fit the valley.

    Call it as ``nelder_mead(fun, x0, ...)``, with at most 200 variables; it is at
    its best with fewer than 10. When the simplex has collapsed to the relative size
    `tol` (by default 1e-7), values of f around the best vertex decide whether it is a
    minimizer, and the run restarts from any lower point that turns up. `jac` is called
    only to test a `gtol`, and `hess` is never called.

    Parameters
    ----------
    initial_simplex : array_like, shape (n + 1, n), optional
        The first vertices, in place of `x0`. By default they are `x0`, and a step
        along each axis of a tenth of that variable (0.1 if it is zero).
    bounds : sequence of pairs, optional
        As in `optlib.minimize`. A vertex beyond them has the value of the nearest point
        inside, and the history shows that point. The result has `multipliers`.
    xatol : float, optional
        In place of `tol`, the absolute distance within which the vertices must agree.
    fatol : float, optional
        A further demand, that their values agree to this.
    adaptive : bool
        Make milder moves in more dimensions, where strong ones flatten the simplex.

    Returns
    -------
    Result
        Each iterate is the best vertex. ``history["simplex"]`` holds the vertices
        from best to worst, ``history["values"]`` their values, and ``history["move"]``
        the name of each move. With no gradient to measure, `optimality` is the slope
        from the best to the worst.

    Examples
    --------
    >>> result = nelder_mead(lambda x: abs(x[0] - 1) + abs(x[1] + 2), [0.0, 0.0])
    >>> result.success, result.x.round(5)
    (True, array([ 1., -2.]))
    """
    if initial_simplex is None:
        X = np.vstack([x, x + np.diag(_first_edges(f, x))])
    else:
        X = as_simplex(initial_simplex, x.size)
    spread = math.inf if fatol is None else as_nonnegative("fatol", fatol)
    n = max(x.size, 2) if adaptive else 2
    steps = partial(plain.nelder_mead, expand=1 + 2 / n, contract=0.75 - 0.5 / n)
    points = _from_first_vertex(partial(steps, shrink=1 - 1 / n), f, X)
    if f.lower is not None:  # The set-up has given the bounds to f.
        points = (_inside(point, f) for point in points)
    yield (first := next(points))
    for point in points:
        yield point
        if xatol is not None:
            small = _is_within(point, f.size, xatol, spread)
        else:
            small = _has_collapsed(point, f.size, tol, first.fun)
            if small and fatol is not None:
                small = _is_within(point, f.size, math.inf, spread)
        if small:
            message = "The simplex has collapsed short of a minimizer."
            raise Stop(Status.STALLED, message)


def _first_edges(f: Objective, x: Vector) -> Vector:
    """A tenth of each variable, or as much of it as fits, toward the roomier side."""
    edges = np.maximum(np.abs(x), f.size) / 10
    if f.lower is None:
        return edges
    up = np.minimum(edges, (f.upper - x) / 2)
    down = np.minimum(edges, (x - f.lower) / 2)
    return np.where(up >= down, up, -down)


def _inside(point: Iterate, f: Objective) -> Iterate:
    x, X = (np.clip(z, f.lower, f.upper) for z in (point.x, point.notes["simplex"]))
    return Iterate(x, point.fun, **point.notes | {"simplex": X})


def _is_within(point: Iterate, size: Vector, xatol: float, fatol: float) -> bool:
    """Whether vertices and values agree as asked, or else the vertices to rounding."""
    gaps = np.abs(point.notes["simplex"] - point.x)
    if (gaps <= MIN_TOL * np.maximum(np.abs(point.x), size)).all():
        return True
    return gaps.max() <= xatol and point.notes["values"][-1] - point.fun <= fatol


def _from_first_vertex(steps: Function, f: Objective, X: Matrix) -> Iterator[Iterate]:
    """The iterates, beginning at X[0] even if another vertex is better."""

    def value(x: Vector) -> float:
        """Where f is undefined, x is worse than any other point."""
        return math.inf if math.isnan(found := f.sample(x)) else found

    first = next(points := steps(value, X))
    place = (first.notes["simplex"] == X[0]).all(axis=1).argmax()
    yield Iterate(X[0], first.notes["values"][place], **first.notes)
    yield from points


def _has_collapsed(point: Iterate, size: Vector, tol: float, f0: float) -> bool:
    """Whether the vertices agree to `tol` in each variable, or f cannot part them.

    A variable that heads for zero has no size of its own. It is measured against
    its start, once the values of f agree closely against their fall from `f0`.
    """
    X, best = point.notes["simplex"], point.x
    spread = point.notes["values"][-1] - point.fun
    if spread <= 2 * EPS * abs(point.fun):
        return True
    zero = tol if spread <= tol**2 * abs(f0 - point.fun) else 1 / RUNAWAY
    if abs(X[-1, 0] - best[0]) > max(tol * abs(best[0]), zero * size[0]):
        return False  # One entry is nearly always enough to say no.
    room = np.maximum(tol * np.abs(best), zero * size - np.abs(best))
    return bool((np.abs(X - best) <= room).all())


def as_simplex(points: Any, n: int) -> Matrix:
    """A user's n + 1 vertices, which must not lie in one hyperplane."""
    points = as_matrix("initial_simplex", points, n + 1, n)
    edges = points[1:] - points[0]
    widths = np.abs(edges).max(axis=0)
    if not widths.all() or np.linalg.matrix_rank(edges / widths) < n:
        raise ValueError(
            f"initial_simplex is flat; expected vertices that span all {n} dimensions"
        )
    return points
