"""Minimize from values of f alone: the reflecting simplex, and Nelder–Mead."""

from typing import Any

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_positive
from optlib.core._driver import Iterates, Stop
from optlib.core._functions import Objective
from optlib.core._method import solves_with, with_restarts
from optlib.core._result import Status
from optlib.unconstrained._direct_judge import direct_search
from optlib.unconstrained._simplex import (
    Simplex,
    as_simplex,
    corner_simplex,
    regular_simplex,
)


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
    simplex = Simplex(f, regular_simplex(x, as_positive("edge", edge)))
    yield simplex.iterate("start")
    while True:
        (f_next, _), (_, worst) = simplex.vertices[-2:]
        f_new, new = simplex.evaluate(2 * simplex.centroid() - worst)
        simplex.replace_worst((f_new, new))
        yield simplex.iterate("reflect")
        if f_new >= f_next:  # The new vertex is the worst, and would go straight back.
            raise Stop(Status.STALLED, FLIPS)


FLIPS = "The simplex only flips back and forth. Use a shorter edge, or nelder_mead."


def nelder_mead_move(simplex: Simplex) -> str:
    """Replace the worst vertex by a better point on its line, or else shrink."""
    f_best, f_next = simplex.vertices[0][0], simplex.vertices[-2][0]
    f_worst, worst = simplex.vertices[-1]
    expansion, contraction, shrinkage = _factors(worst.size)  # 2, ½, ½ in the plane.
    center = simplex.centroid()
    d = center - worst
    move, (f_new, new) = "reflect", simplex.evaluate(center + d)
    if f_new < f_best:
        f_far, far = simplex.evaluate(center + expansion * d)
        if f_far < f_new:
            move, f_new, new = "expand", f_far, far
    elif f_new >= f_next:
        side = 1 if f_new < f_worst else -1
        to_beat = min(f_new, f_worst)
        move = "contract outside" if side == 1 else "contract inside"
        f_new, new = simplex.evaluate(center + side * contraction * d)
        if f_new >= to_beat:
            simplex.shrink(shrinkage)
            return "shrink"
    simplex.replace_worst((f_new, new))
    return move


@solves_with(nelder_mead_move)
@direct_search
@with_restarts
def nelder_mead(
    f: Objective, x: Vector, tol: float, *, initial_simplex: Any = None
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

    Returns
    -------
    Result
        Each iterate is the best vertex. ``history["simplex"]`` holds the vertices
        from best to worst, and ``history["move"]`` the name of each move. With no
        gradient to measure, `optimality` is the slope from the best to the worst.

    Examples
    --------
    >>> result = nelder_mead(lambda x: abs(x[0] - 1) + abs(x[1] + 2), [0.0, 0.0])
    >>> result.success, result.x.round(5)
    (True, array([ 1., -2.]))
    """
    simplex = Simplex(f, _first_simplex(f, x, initial_simplex))
    yield simplex.iterate("start")
    f0, _ = simplex.first
    while not simplex.has_collapsed(tol, f0):
        yield simplex.iterate(nelder_mead_move(simplex))
    yield simplex.iterate("collapse")
    raise Stop(Status.STALLED, "The simplex has collapsed short of a minimizer.")


def _factors(n: int) -> tuple[float, float, float]:
    """Milder moves in more dimensions, where strong ones soon flatten the simplex."""
    n = max(n, 2)
    return 1 + 2 / n, 0.75 - 0.5 / n, 1 - 1 / n


def _first_simplex(f: Objective, x: Vector, given: Any) -> Matrix:
    return corner_simplex(x, f.size) if given is None else as_simplex(given, x.size)
