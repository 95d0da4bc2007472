"""Solving with chosen constraints held as equalities, and trying every choice."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from scipy.linalg import null_space

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_matrix, as_symmetric, check_size
from optlib.core._method import solves_with
from optlib.core._result import Result
from optlib.programs import _proofs
from optlib.programs._finish import until_proven
from optlib.programs._judge import Point, Points, run
from optlib.programs._program import Program, linear_program, quadratic_program
from optlib.programs._scaling import equilibrate

MAX_CHOICES = 100_000


def solve_held(qp: Program, held: Vector) -> Point:
    """Solve the Lagrange conditions, with the constraints in `held` as equalities."""
    n, C = qp.q.size, qp.normals(held)
    P = np.zeros((n, n)) if qp.P is None else qp.P
    K = np.block([[P, C.T], [C, np.zeros((held.size, held.size))]])
    solution = _least_norm(K, np.concatenate([-qp.q, qp.rhs[held]]))
    x, w = solution[:n], np.zeros(qp.rhs.size)
    w[held] = solution[n:]
    return Point(x, w, error=_proofs.optimality_error(qp, x, w))


def _least_norm(K: Matrix, side: Vector) -> Vector:
    """A solution that dependent rows and flat directions do not spoil, refined once."""
    inverse = np.linalg.pinv(K, 1e-14, hermitian=True)
    first = inverse @ side
    return first + inverse @ (side - K @ first)


@solves_with(solve_held)
def equality_qp(P: Any, q: Any, A: Any, b: Any) -> Result:
    """Minimize ½xᵀPx + qᵀx subject to Ax = b, by one linear solve.

    Parameters
    ----------
    P : array_like
        Symmetric. It may be indefinite, but not on the null space of `A`.
    q, A, b : array_like
        As in `solve_qp`.

    Returns
    -------
    Result
        As from `solve_qp`.

    Examples
    --------
    >>> result = equality_qp([[2, 0], [0, -2]], [-2, 0], [[0, 1]], [3])
    >>> result.x.round(9), result.multipliers.eq.round(9)
    (array([1., 3.]), array([6.]))
    """
    lp = quadratic_program(None, q, None, None, A, b, None, None)
    hessian = as_symmetric("P", P, lp.q.size)
    scaled = equilibrate(Program(hessian, lp.q, lp.A, lp.b, 0, lp.lower, lp.upper))
    qp = scaled.program
    assert qp.P is not None
    Z = null_space(qp.A) if qp.b.size else np.eye(qp.q.size)
    curvatures = np.linalg.eigvalsh(Z.T @ qp.P @ Z)
    if curvatures.min(initial=0.0) < -1e-12 * np.linalg.norm(qp.P):
        raise ValueError(
            "P curves downward along a direction that Ax = b allows, so there is no "
            "minimum; expected P to be positive semidefinite on the null space of A"
        )
    points = until_proven(qp, [iter([solve_held(qp, np.arange(qp.b.size))])])
    return run(scaled, points, name="equality_qp", maxiter=2)


def every_active_set(qp: Program) -> Points:
    """The minimizer on each choice of constraints, smallest choices first."""
    for chosen in _choices(qp, range(qp.q.size + 1)):
        point = solve_held(qp, np.append(np.flatnonzero(qp.equal), chosen))
        point.notes["working"] = chosen
        point.notes["feasible"] = _proofs.violation(qp, point.x) <= _proofs.TOLERANCE
        yield point


@solves_with(every_active_set)
def enumerate_active_sets(
    P: Any,
    q: Any,
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
) -> Result:
    """Solve a convex quadratic program by trying every set of up to n inequalities.

    The work grows exponentially, and more than 100,000 sets are refused.

    Parameters
    ----------
    P, q, G, h, A, b, lb, ub
        As in `solve_qp`.

    Returns
    -------
    Result
        As from `solve_qp`. The history holds every candidate: ``history["working"]``
        is its set, numbered as in `active_set`, and ``history["feasible"]`` says
        whether it meets all of the constraints.

    Examples
    --------
    >>> result = enumerate_active_sets([[2, 0], [0, 2]], [-2, 4], lb=0)
    >>> result.x.round(9), result.history["feasible"]
    (array([1., 0.]), array([False, False,  True,  True]))
    """
    qp = quadratic_program(P, q, G, h, A, b, lb, ub)
    _check_count(qp, range(qp.q.size + 1), "use solve_qp, whose methods try only a few")
    scaled = equilibrate(qp)
    points = until_proven(scaled.program, [every_active_set(scaled.program)])
    return run(scaled, points, name="enumerate_active_sets", maxiter=MAX_CHOICES + 1)


def extreme_points(
    A_ub: Any,
    b_ub: Any,
    *,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
) -> Matrix:
    """The extreme points of the feasible set of a linear program, one in each row.

    Every choice of enough constraints to fix a point is tried, and more than 100,000
    choices are refused. A set that is empty or holds a whole line has no such point.

    Parameters
    ----------
    A_ub, b_ub, A_eq, b_eq, bounds
        As in `linprog`. With equalities alone, `A_ub` and `b_ub` are None.

    Examples
    --------
    >>> extreme_points([[1, 2]], [4])
    array([[0., 0.],
           [0., 2.],
           [4., 0.]])
    """
    name, rows = ("A_eq", A_eq) if A_ub is None else ("A_ub", A_ub)
    n = as_matrix(name, rows).shape[1]
    scaled = equilibrate(linear_program(np.zeros(n), A_ub, b_ub, A_eq, b_eq, bounds))
    lp = scaled.program
    equalities = np.flatnonzero(lp.equal)
    free = n - (np.linalg.matrix_rank(lp.normals(equalities)) if equalities.size else 0)
    _check_count(lp, range(free, free + 1), "use linprog to find the best one")
    found: dict[bytes, Vector] = {}
    for chosen in _choices(lp, range(free, free + 1)):
        held = np.append(equalities, chosen)
        C, sides = lp.normals(held), lp.rhs[held]
        x, _, rank, _ = np.linalg.lstsq(C, sides, rcond=1e-12)
        x += np.linalg.lstsq(C, sides - C @ x, rcond=1e-12)[0]
        if rank == n and _proofs.violation(lp, x) <= _proofs.TOLERANCE:
            # Many choices give a degenerate point. What is active there names it.
            active = lp.slack(x) <= 100 * lp.resolution(x)
            x[np.abs(x) <= 1e-3 * lp.resolution(x)] = 0.0
            found.setdefault(active.tobytes(), lp.clip(x) * scaled.x_unit + 0.0)
    return np.reshape(sorted(found.values(), key=tuple), (-1, n))


def _choices(p: Program, sizes: range) -> Iterator[Vector]:
    for size in sizes:
        for chosen in combinations(np.flatnonzero(p.unequal), size):
            yield np.array(chosen, dtype=int)


def _check_count(p: Program, sizes: range, instead: str) -> None:
    m, count = int(p.unequal.sum()), 0
    for size in sizes:
        count += math.comb(m, size)
        what = f"the number of sets of {size} of the {m} inequalities"
        what = what.replace("sets of", "sets of up to") if len(sizes) > 1 else what
        check_size(what, count, MAX_CHOICES, instead)
