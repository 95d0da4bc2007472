"""Formulas that correct an estimate S of the inverse Hessian so that S q = p.

Each is ``update(S, p, q) -> S``, for a move p that changed the gradient by q.
"""

import numpy as np
from scipy.linalg.blas import daxpy, dger
from scipy.linalg.blas import ddot as dot

from optlib.core._arrays import Matrix, Vector, norm
from optlib.core._method import solves_with


def rank_one_update(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """The one symmetric correction of rank one. It may lose definiteness.

    S is left as it is where the formula would divide by nearly zero.

    Examples
    --------
    >>> rank_one_update(np.eye(2), np.array([1.0, 0.0]), np.array([2.0, 0.0]))
    array([[0.5, 0. ],
           [0. , 1. ]])
    """
    z = p - S @ q
    if abs(z @ q) <= 1e-8 * norm(z) * norm(q):
        return S.copy()
    return S + np.outer(z, z / (z @ q))


def dfp_update(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """The Davidon–Fletcher–Powell correction, definite whenever pᵀq > 0.

    Examples
    --------
    >>> p, q = np.array([1.0, 0.0]), np.array([2.0, 2.0])
    >>> dfp_update(np.eye(2), p, q) @ q
    array([1., 0.])
    """
    Sq = S @ q
    return S + np.outer(p, p / (p @ q)) - np.outer(Sq, Sq / (q @ Sq))


def bfgs_in_place(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """The BFGS correction, as S − (u pᵀ + p uᵀ) / pᵀq in the memory of S."""
    Sq, pq = S.dot(q), dot(p, q)
    u = daxpy(p, Sq, p.size, -(1 + dot(q, Sq) / pq) / 2)  # Sq plus that multiple of p.
    return add_symmetric(S, -1 / pq, u, p)


@solves_with(bfgs_in_place)
def bfgs_update(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """The Broyden–Fletcher–Goldfarb–Shanno correction, definite whenever pᵀq > 0.

    Examples
    --------
    >>> p, q = np.array([1.0, 0.0]), np.array([2.0, 2.0])
    >>> bfgs_update(np.eye(2), p, q) @ q
    array([1., 0.])
    """
    return bfgs_in_place(np.array(S, dtype=float, order="F"), p, q)


def broyden_update(S: Matrix, p: Vector, q: Vector, *, phi: float = 0.5) -> Matrix:
    """Broyden's family: DFP at φ = 0, BFGS at φ = 1, and definite for all φ ≥ 0.

    Examples
    --------
    >>> S, p, q = np.eye(2), np.array([1.0, 0.0]), np.array([2.0, 2.0])
    >>> np.allclose(broyden_update(S, p, q, phi=1), bfgs_update(S, p, q))
    True
    """
    Sq = S @ q
    w = p / (p @ q) - Sq / (q @ Sq)
    return dfp_update(S, p, q) + np.outer(w, phi * (q @ Sq) * w)


def add_symmetric(S: Matrix, c: float, u: Vector, v: Vector) -> Matrix:
    """S + c (u vᵀ + v uᵀ) in place, for an S that is stored by columns."""
    # Two strides, the matrix, and leave to overwrite. By keyword they cost a quarter
    # of a small update.
    S = dger(c, u, v, 1, 1, S, True, True, True)
    return dger(c, v, u, 1, 1, S, True, True, True)
