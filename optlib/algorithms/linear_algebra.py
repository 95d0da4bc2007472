"""The pieces of linear algebra that several algorithms share."""

import numpy as np

from .basics import Matrix, Vector


def forward_substitution(L: Matrix, b: Vector) -> Vector:
    """Solve L x = b for a lower triangular L, one row after another."""
    x = np.array(b, dtype=float)
    for i in range(len(x)):
        x[i] = (x[i] - L[i, :i] @ x[:i]) / L[i, i]
    return x


def back_substitution(R: Matrix, b: Vector) -> Vector:
    """Solve R x = b for an upper triangular R, from the last row up."""
    return forward_substitution(R[::-1, ::-1], b[::-1])[::-1]


def cholesky_solve(G: Matrix, b: Vector) -> Vector:
    """Solve G Gᵀx = b, for the factor G that `np.linalg.cholesky` gives."""
    return back_substitution(G.T, forward_substitution(G, b))


def least_norm(A: Matrix, b: Vector) -> Vector:
    """A⁺b: the shortest x among those that minimize ‖Ax − b‖."""
    return np.linalg.lstsq(A, b, rcond=None)[0]


def null_space(A: Matrix) -> Matrix:
    """Orthonormal columns that span the solutions of Ax = 0."""
    _, s, Vt = np.linalg.svd(A)
    return Vt[np.count_nonzero(s > 1e-10 * s.max(initial=0.0)) :].T
