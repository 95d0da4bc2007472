"""LPs and QPs inside other methods: no input checks, no history, and a warm start."""

import contextlib
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgesv, dgetrs

from optlib.core import Multipliers, Status, Stop
from optlib.core._arrays import Matrix, Vector, largest
from optlib.programs._active_set import from_any_start
from optlib.programs._judge import Point, Points, pivot_limit, proven_status
from optlib.programs._program import Program
from optlib.programs._proofs import with_signs
from optlib.programs._scaling import equilibrate
from optlib.programs._simplex import default_steps

# How often a guess at the active set is amended before the full method takes over.
_GUESSES = 6


class Solution(NamedTuple):
    """The last point and its status. `working` starts the next, similar program."""

    status: Status
    x: Vector
    multipliers: Multipliers
    working: Vector


def solve_subproblem(
    P: Matrix | None,
    q: Vector,
    G: Matrix,
    h: Vector,
    A: Matrix,
    b: Vector,
    lower: Vector,
    upper: Vector,
    working: Vector | None = None,
) -> Solution:
    """Minimize ½xᵀPx + qᵀx with Gx ≤ h, Ax = b and bounds; P is None in an LP.

    The arrays must be finite but for the bounds, and P positive semidefinite. If
    `working` names the active constraints, this costs one linear solve.
    """
    rows, sides = np.concatenate([G, A]), np.concatenate([h, b])
    p = Program(P, q, rows, sides, h.size, lower, upper)
    with np.errstate(all="ignore"):
        guessed = None if P is None else _by_guessing(p, working)
        return guessed or _in_full(p)


def _by_guessing(p: Program, working: Vector | None) -> Solution | None:
    """Solve with a guess held as equalities, and amend the guess by what goes wrong."""
    n, held = p.q.size, p.equal.copy()
    if working is not None:
        working = working[working < held.size]
        held[working] |= p.unequal[working]
    for _ in range(_GUESSES):
        members = np.flatnonzero(held)
        if members.size > n:
            return None
        K = np.zeros((n + members.size,) * 2)
        K[:n, :n], K[n:, :n] = p.P, p.normals(members)
        K[:n, n:] = K[n:, :n].T
        side = np.concatenate([-p.q, p.rhs[members]])
        factors, pivots, solved, singular = dgesv(K, side)
        if singular:
            return None
        # A short step is the small difference of large forces, and needs refining.
        solved += dgetrs(factors, pivots, side - K @ solved)[0]
        x, w = solved[:n], np.zeros(held.size)
        w[members] = solved[n:]
        wrong = p.unequal & np.where(held, w < 0, p.apply(x) > p.rhs)
        if not wrong.any():
            if not _is_sound(p, K, solved, side):
                return None
            return Solution(Status.CONVERGED, p.clip(x), p.split(w), members)
        held ^= wrong
    return None


def _is_sound(p: Program, K: Matrix, solved: Vector, side: Vector) -> bool:
    """Whether the equations hold, and not by the cancellation of huge terms.

    Those appear in the multipliers if the constraints held are dependent, and in x if
    P is singular along them.
    """
    n = p.q.size
    x, terms = solved[:n], np.abs(K) @ np.abs(solved) + np.abs(side)
    size = largest(x)
    terms[n:] += 1e-3 * size * np.abs(K[n:, :n]).max(axis=1)
    if not (np.abs(K @ solved - side) <= 1e-11 * terms).all():
        return False
    cost = largest(p.gradient_terms(x))
    net = largest(np.abs(p.gradient(x) - p.q) + np.abs(p.q))
    return largest(terms[:n]) <= 1e6 * cost and cost <= 1e6 * net


def pivoting(p: Program) -> Points:
    """The simplex method for an LP, and the active-set method for a QP."""
    return default_steps(p) if p.P is None else from_any_start(p)


def pivot_to_end(p: Program) -> Point:
    """The last point of `pivoting`."""
    last = Point(p.clip(np.zeros(p.q.size)), np.zeros(p.rhs.size))
    with contextlib.suppress(Stop):  # The last point is judged like any other.
        for point in islice(pivoting(p), pivot_limit(p)):
            last = point
    return last


def _in_full(original: Program) -> Solution:
    scaled = equilibrate(original)
    p = scaled.program
    last = pivot_to_end(p)
    w = with_signs(p, last.w) * scaled.w_unit
    status, x = proven_status(p, last) or Status.STALLED, last.x * scaled.x_unit
    return Solution(status, x, original.split(w), np.flatnonzero(w))
