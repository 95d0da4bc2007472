"""Solving with chosen constraints held as equalities, and trying every choice."""

import math
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from optlib.algorithms.quadratic_programs import active_set_candidates
from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import as_matrix, as_symmetric, check_size
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.linalg import lstsq, null_space
from optlib.programs._finish import finished
from optlib.programs._judge import Points, as_points
from optlib.programs._program import Program, linear_program, quadratic_program
from optlib.programs._proofs import TOLERANCE, optimality_error, violation
from optlib.programs._scaling import equilibrate

MAX_CHOICES = 100_000
MAX_WORK = 3 * 10**9  # Each choice costs n³, and this much takes some seconds.


@solver
def equality_qp(P: Any, q: Any, A: Any, b: Any) -> Run:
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
    Z = null_space(qp.A)
    curvatures = np.linalg.eigvalsh(Z.T @ qp.P @ Z)
    if curvatures.min(initial=0.0) < -1e-12 * np.linalg.norm(qp.P):
        raise ValueError(
            "P curves downward along a direction that Ax = b allows, so there is no "
            "minimum; expected P to be positive semidefinite on the null space of A"
        )
    return finished(scaled, _candidates(qp))


def _candidates(qp: Program) -> Points:
    """Each with its error, by which the judge picks one whose multipliers prove it."""
    numbers, (P, q, G, h, A, b) = np.flatnonzero(qp.unequal), qp.dense()
    candidates = partial(active_set_candidates, solve=partial(lstsq, scale=False))
    for point in as_points(qp, candidates(P, q, G, h, A=A, b=b)):
        del point.notes["lam"]
        point.notes["working"] = numbers[point.notes["working"]]
        point.error = optimality_error(qp, point.x, point.w)
        yield point


@solver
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
) -> Run:
    """Solve a convex quadratic program by trying every set of up to n inequalities.

    The work grows exponentially: more than 100,000 sets, or 3e9 / n³, are refused.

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
    return finished(scaled, _candidates(scaled.program), MAX_CHOICES + 2)


def extreme_points(
    A_ub: Any,
    b_ub: Any,
    *,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
) -> Matrix:
    """The extreme points of the feasible set of a linear program, one in each row.

    Every choice of enough constraints to fix a point is tried, up to 100,000 choices or
    3e9 / n³. A set that is empty or holds a whole line has no such point.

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
    for chosen in combinations(np.flatnonzero(lp.unequal), free):
        held = np.array([*equalities, *chosen], dtype=int)
        C, sides = lp.normals(held), lp.rhs[held]
        x, _, rank, _ = np.linalg.lstsq(C, sides, rcond=1e-12)
        x += np.linalg.lstsq(C, sides - C @ x, rcond=1e-12)[0]
        if rank == n and violation(lp, x) <= TOLERANCE:
            # Many choices give a degenerate point. What is active there names it.
            active = lp.slack(x) <= 100 * lp.resolution(x) + 1e-12 * lp.terms(x)
            x[np.abs(x) <= 1e-3 * lp.resolution(x)] = 0.0
            found.setdefault(active.tobytes(), lp.clip(x) * scaled.x_unit + 0.0)
    return np.reshape(sorted(found.values(), key=tuple), (-1, n))


def _check_count(p: Program, sizes: range, instead: str) -> None:
    m, count = int(p.unequal.sum()), 0
    most = min(MAX_CHOICES, max(MAX_WORK // max(p.q.size, p.equal.sum()) ** 3, 10))
    for size in sizes:
        count += math.comb(m, size)
        what = f"the number of sets of {size} of the {m} inequalities"
        what = what.replace("sets of", "sets of up to") if len(sizes) > 1 else what
        check_size(what, count, most, instead)
