"""Whether a quadratic form xᵀAx keeps one sign."""

from typing import Any

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector
from optlib.core._checks import as_positive, as_symmetric, check_size, choose

MAX_MINORS = 200


def leading_minors(A: Any) -> Vector:
    """The determinants of the top left 1×1, 2×2, … corners of a symmetric matrix.

    It may have up to 200 rows.

    Examples
    --------
    >>> leading_minors([[802, -400], [-400, 200]]).round(6)
    array([802., 400.])
    """
    return np.array(
        [np.linalg.det(corner) for corner in _corners(as_symmetric("A", A))]
    )


def definiteness(
    A: Any, *, method: str = "eigenvalues", tol: float | None = None
) -> str:
    """Which signs xᵀAx takes, for a symmetric matrix A.

    A is first scaled to a unit diagonal. That changes the units of x and leaves
    the answer alone, so diag(1, 1e-20) is rightly found to be positive definite.

    Parameters
    ----------
    A : array_like
        A symmetric matrix.
    method : {"eigenvalues", "minors"}
        Leading minors alone cannot show that a matrix is semidefinite. So they are
        taken of A + tol·I, which is definite if A is semidefinite.
    tol : float, optional
        An eigenvalue of the scaled matrix counts as zero below this. The default
        allows only for rounding. For measured entries, give their accuracy.

    Returns
    -------
    str
        "positive definite", "positive semidefinite", "negative definite",
        "negative semidefinite", "indefinite", or "zero".

    Examples
    --------
    >>> definiteness([[1, 2], [2, 4]])
    'positive semidefinite'
    >>> definiteness([[0, 0], [0, -1]], method="minors")
    'negative semidefinite'
    """
    tests = {"eigenvalues": _by_eigenvalues, "minors": _by_minors}
    is_positive = tests[choose("method", method, tests)]
    A = as_symmetric("A", A)
    n, diagonal = len(A), np.abs(A.diagonal())
    margin = (16 * n * EPS if tol is None else as_positive("tol", tol)) * np.eye(n)
    if not A.any():
        return "zero"
    if A[diagonal == 0].any():  # Some 2×2 principal minor is negative.
        return "indefinite"
    scale = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    for word, sign in (("positive", 1), ("negative", -1)):
        S = sign * A / scale / scale[:, None]
        if is_positive(S - margin):
            return f"{word} definite"
        if is_positive(S + margin):
            return f"{word} semidefinite"
    return "indefinite"


def _by_eigenvalues(A: Matrix) -> bool:
    return bool(np.linalg.eigvalsh(A)[0] > 0)


def _by_minors(A: Matrix) -> bool:
    return all(np.linalg.slogdet(corner)[0] > 0 for corner in _corners(A))


def _corners(A: Matrix) -> list[Matrix]:
    check_size("the number of rows of A", len(A), MAX_MINORS, "use its eigenvalues")
    return [A[:k, :k] for k in range(1, len(A) + 1)]
