"""Random searches for a counter-example to the theorem of Chapter 6."""

import numpy as np

from optlib.algorithms.least_squares import orthogonal_decomposition, pseudo_inverse


def test_orthogonal_decomposition():
    """thm-orthogonal-decomposition: every shape and rank, with zero rows and columns.

    The block must have the size of the rank: a larger one is singular, and a smaller
    one loses part of A.
    """
    rng = np.random.default_rng(0)
    deficient = 0
    for _ in range(150):
        m, n, inner = rng.integers(1, 6, 3)
        A = rng.integers(-1, 2, (m, inner)) @ rng.integers(-1, 2, (inner, n))
        r = np.linalg.matrix_rank(A, tol=1e-9)
        if r == 0:
            continue
        P, A_hat, Q = orthogonal_decomposition(A)
        assert np.allclose(P.T @ P, np.eye(m)) and np.allclose(Q.T @ Q, np.eye(n))
        assert A_hat.shape == (r, r) and np.linalg.matrix_rank(A_hat, tol=1e-9) == r
        middle = P.T @ A @ Q
        assert np.allclose(middle, np.pad(A_hat, [(0, m - r), (0, n - r)]))
        assert np.allclose(pseudo_inverse(P, A_hat, Q), np.linalg.pinv(A, 1e-10))
        assert np.linalg.norm(middle[r - 1 :]) > 1e-3
        deficient += r < min(m, n)
    assert deficient > 20
