"""Solve Ax = b by splitting A into a part that is easy to invert, and the rest."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from optlib.algorithms.equations import splitting_matrix, splitting_method
from optlib.core._arrays import Matrix
from optlib.core._checks import as_number, as_square, as_vector, choose
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.linalg._judge import LinearJudge

METHODS = ("jacobi", "gauss-seidel", "relaxation")


@solver
def jacobi(A: Any, b: Any, x0: Any = None, *, tol: float = 1e-10) -> Run:
    """Solve Ax = b by solving each equation for its own unknown, all at once.

    It converges if the diagonal of A strictly dominates every row.

    Parameters
    ----------
    A : array_like, shape (n, n)
        A matrix with no zero on its diagonal. A sparse one is made dense, so n is at
        most 10,000; for larger systems use `linear_cg`.
    b : array_like, shape (n,)
        The right-hand side.
    x0 : array_like, optional
        The start. By default, zero.
    tol : float
        Success is ‖b − Ax‖₂ ≤ tol ‖b‖₂.
    maxiter, history, callback
        As in `optlib.core.minimizer`. By default `maxiter` is 10,000.

    Returns
    -------
    Result
        `fun` and `optimality` are both ‖b − Ax‖₂.

    Examples
    --------
    >>> jacobi([[2, -1], [-1, 2]], [0, 3]).x.round(8)
    array([1., 2.])
    """
    return _solve("jacobi", 1.0, A, b, x0, tol)


@solver
def gauss_seidel(A: Any, b: Any, x0: Any = None, *, tol: float = 1e-10) -> Run:
    """Solve Ax = b like `jacobi`, but use each new value as soon as it is known.

    It converges if the diagonal of A strictly dominates every row, and also if A is
    symmetric and positive definite. The arguments are those of `jacobi`.

    Examples
    --------
    >>> gauss_seidel([[2, -1], [-1, 2]], [0, 3]).x.round(8)
    array([1., 2.])
    """
    return _solve("gauss-seidel", 1.0, A, b, x0, tol)


@solver
def relaxation(
    A: Any, b: Any, x0: Any = None, *, omega: float, tol: float = 1e-10
) -> Run:
    """Solve Ax = b like `gauss_seidel`, but multiply every correction by `omega`.

    `omega` lies strictly between 0 and 2, as no other value can converge. Any of
    these converges if A is symmetric and positive definite. The other arguments are
    those of `jacobi`.

    Examples
    --------
    >>> relaxation([[2, -1], [-1, 2]], [0, 3], omega=1.07).x.round(8)
    array([1., 2.])
    """
    return _solve("relaxation", omega, A, b, x0, tol)


def iteration_matrix(A: Any, method: str, *, omega: float = 1.0) -> Matrix:
    """The matrix M = I − K⁻¹A by which one step multiplies the error.

    Parameters
    ----------
    A : array_like, shape (n, n)
        A matrix with no zero on its diagonal.
    method : {"jacobi", "gauss-seidel", "relaxation"}
        The splitting.
    omega : float
        The factor of the relaxation.

    Examples
    --------
    >>> iteration_matrix([[2, -1], [-1, 2]], "jacobi")
    array([[0. , 0.5],
           [0.5, 0. ]])
    """
    A, K = _split(A, choose("method", method, METHODS), omega)
    return np.eye(len(A)) - solve_triangular(K, A, lower=True)


class ContractionFactors(NamedTuple):
    """The rate of x ← c + Mx in the long run, and three bounds on every single step.

    Any norm below 1 proves convergence. Only the spectral radius can disprove it.

    Attributes
    ----------
    spectral_radius : float
        The largest modulus of an eigenvalue of M.
    induced, frobenius : float
        ‖M‖₂ and ‖M‖_F ≥ ‖M‖₂, which bound the growth of the error's Euclidean length.
    row_sum : float
        ‖M‖_∞, which bounds the growth of the error's largest entry.

    Examples
    --------
    >>> contraction_factors([[0.5, 0.25], [0, 0.5]]).row_sum
    0.75
    """

    spectral_radius: float
    induced: float
    frobenius: float
    row_sum: float


def contraction_factors(M: Any) -> ContractionFactors:
    """The spectral radius of a square matrix, and the norms that bound it.

    Examples
    --------
    >>> [round(factor, 3) for factor in contraction_factors([[0, 0.5], [0.5, 0]])]
    [0.5, 0.5, 0.707, 0.5]
    """
    M = as_square("M", M)
    return ContractionFactors(
        spectral_radius=float(np.abs(np.linalg.eigvals(M)).max()),
        induced=float(np.linalg.norm(M, 2)),
        frobenius=float(np.linalg.norm(M, "fro")),
        row_sum=float(np.linalg.norm(M, np.inf)),
    )


def _solve(method: str, omega: float, A: Any, b: Any, x0: Any, tol: float) -> Run:
    A, K = _split(A, method, omega)
    b = as_vector("b", b, len(A))
    x = np.zeros_like(b) if x0 is None else as_vector("x0", x0, len(A))
    steps = splitting_method(A, b, x, K, solve=partial(solve_triangular, lower=True))
    return Run(steps, LinearJudge(A.dot, b, tol), 10_000)


def _split(A: Any, method: str, omega: float) -> tuple[Matrix, Matrix]:
    """A, checked, and its easy part."""
    A, omega = as_square("A", A), as_number("omega", omega)
    if method != "relaxation" and omega != 1:
        raise ValueError(f"omega is {omega}, but {method} has none; use 'relaxation'")
    if not 0 < omega < 2:
        raise ValueError(f"omega is {omega}; expected 0 < omega < 2")
    if not A.diagonal().all():
        i = int(np.argmin(np.abs(A.diagonal())))
        raise ValueError(
            f"A[{i}, {i}] is 0; expected no zero on the diagonal. Reorder the "
            "equations, or use optlib.lstsq"
        )
    return A, splitting_matrix(A, method, omega)
