"""The echelon form by 2 × 2 orthogonal transformations, and what two passes give."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from optlib.algorithms import least_squares as plain
from optlib.core._arrays import Matrix
from optlib.core._checks import as_matrix, as_number, check_size
from optlib.linalg._rank import as_rtol

MAX_SIDE = 500


def reflector(a: float, b: float) -> Matrix:
    """The 2 × 2 reflection that sends (a, b) to (∓√(a² + b²), 0).

    The sign is opposite to that of a, so that the mirror's normal is a sum and never
    a difference of nearly equal numbers. For (0, 0) the result is the identity.

    Examples
    --------
    >>> reflector(3, 4).round(12)
    array([[-0.6, -0.8],
           [-0.8,  0.6]])
    """
    a, b = as_number("a", a), as_number("b", b)
    return np.eye(2) if a == b == 0 else plain.reflector(a, b)


def echelon_steps(A: Any, *, rtol: float = 1e-10) -> Iterator[tuple[Matrix, Matrix]]:
    """Yield P and E with A = PE: at the start, and after each change to E.

    The last pair is that of `echelon`, which describes the arguments.

    Examples
    --------
    >>> for P, E in echelon_steps([[1], [2], [2]]):
    ...     print(E[:, 0].round(3))
    [1. 2. 2.]
    [ 1.    -2.828  0.   ]
    [-3.  0.  0.]
    """
    steps = plain.orthogonal_reduction(_as_small(A), tol=as_rtol(rtol))
    return ((P.copy(), E.copy()) for P, E in steps)


def echelon(A: Any, *, rtol: float = 1e-10) -> tuple[Matrix, Matrix]:
    """An orthogonal P and an echelon matrix E with A = PE.

    In E each nonzero row begins to the right of the one above, and zero rows come last.

    Parameters
    ----------
    A : array_like, shape (m, n)
        A matrix with at most 500 rows and 500 columns.
    rtol : float
        A column counts as dependent if its distance from the span of the earlier ones
        is at most this fraction of its length.

    Examples
    --------
    >>> P, E = echelon([[3, 6, 0], [4, 8, 5]])
    >>> E.round(12)
    array([[ -5., -10.,  -4.],
           [  0.,   0.,   3.]])
    """
    return [*plain.orthogonal_reduction(_as_small(A), tol=as_rtol(rtol))][-1]


@dataclass(frozen=True, eq=False)
class OrthogonalDecomposition:
    """A = P [Â 0; 0 0] Qᵀ, as `orthogonal_decomposition` returns it.

    The first `rank` columns of P span the range of A, and the columns of Q after the
    first `rank` span its null space.

    Attributes
    ----------
    P, Q : array
        Orthogonal matrices, m × m and n × n.
    core : array
        Â, which is r × r, lower triangular and invertible.

    Examples
    --------
    >>> parts = orthogonal_decomposition([[1, 2], [2, 4]])
    >>> parts.rank, abs(parts.core).round(12)
    (1, array([[5.]]))
    """

    P: Matrix
    core: Matrix
    Q: Matrix

    @property
    def rank(self) -> int:
        """The order r of Â."""
        return len(self.core)

    def pinv(self) -> Matrix:
        """The pseudo-inverse Q [Â⁻¹ 0; 0 0] Pᵀ."""
        return plain.pseudo_inverse(self.P, self.core, self.Q)


def orthogonal_decomposition(A: Any, *, rtol: float = 1e-10) -> OrthogonalDecomposition:
    """Write A = P [Â 0; 0 0] Qᵀ by two passes to echelon form.

    The arguments are those of `echelon`. The rank is decided column by column, which
    can miss a matrix that is nearly singular as a whole. `optlib.pinv` does not.

    Examples
    --------
    >>> orthogonal_decomposition([[1, 2], [2, 4]]).pinv().round(12)
    array([[0.04, 0.08],
           [0.08, 0.16]])
    """
    factors = plain.orthogonal_decomposition(_as_small(A), tol=as_rtol(rtol))
    return OrthogonalDecomposition(*factors)


def _as_small(A: Any) -> Matrix:
    A = as_matrix("A", A)
    check_size("the longer side of A", max(A.shape), MAX_SIDE, "use optlib.pinv")
    return A
