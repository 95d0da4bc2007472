"""Conjugate directions for Qx = b, which is to minimize ½xᵀQx − bᵀx."""

import itertools
import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg.blas import daxpy, dscal

from optlib.algorithms import conjugate_gradients as plain
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, IN_PLACE_FROM, Matrix, Vector, is_finite, norm
from optlib.core._checks import as_count, as_matrix, as_symmetric, as_vector, check_size
from optlib.core._driver import Iterates, Run
from optlib.core._method import solver
from optlib.linalg._judge import LinearJudge

Product: TypeAlias = Callable[[Vector], Vector]


@solver
def conjugate_directions(
    Q: Any, b: Any, x0: Any = None, *, basis: Any = None, tol: float = 1e-10
) -> Run:
    """Solve Qx = b in n steps, along conjugate directions made from any basis.

    Parameters
    ----------
    Q : array_like
        A symmetric positive definite matrix, with at most 1,000 rows.
    b, x0, tol, history, callback
        As in `linear_cg`.
    basis : array_like, optional
        n independent columns, by default those of the identity. Columns that are
        conjugate already are used as they are.

    Examples
    --------
    >>> result = conjugate_directions([[2, 1], [1, 2]], [4, 5])
    >>> result.history.x
    array([[0., 0.],
           [2., 0.],
           [1., 2.]])
    """
    b = as_vector("b", b)
    n = b.size
    check_size("the length of b", n, 1000, "use linear_cg")
    Q = as_symmetric("Q", Q, n)
    x = np.zeros(n) if x0 is None else as_vector("x0", x0, n)
    basis = np.eye(n) if basis is None else as_basis(basis, n)
    steps = plain.conjugate_directions(Q, b, x, basis)
    return Run(steps, LinearJudge(Q.dot, b, tol, latest_is_best=True), n + 1)


def linear_cg_in_place(
    times_Q: Product, b: Vector, x: Vector, *, restart: float
) -> Iterates:
    """The listing with BLAS's y ← y + a x, which makes no temporary arrays."""
    g = times_Q(x) - b
    d, gg = -g, g @ g
    for k in itertools.count(1):
        yield Iterate(x, residual=np.sqrt(gg))
        if not (dQd := d @ (Qd := times_Q(d))) > 0:
            return
        x, g = daxpy(d, x, a=gg / dQd), daxpy(Qd, g, a=gg / dQd)
        gg, gg_old = g @ g, gg
        d = daxpy(g, dscal(gg / gg_old if k % restart else 0.0, d), a=-1.0)


@solver
def linear_cg(
    Q: Any, b: Any, x0: Any = None, *, restart: int | None = None, tol: float = 1e-10
) -> Run:
    """Solve Qx = b by conjugate gradients, in O(n) memory when history is off.

    Parameters
    ----------
    Q : array_like, sparse matrix or callable
        A symmetric positive definite matrix, or a function that returns Q v.
    b : array_like
        The right side.
    x0 : array_like, optional
        The start. By default, zero.
    restart : int, optional
        Return to steepest descent after this many steps: the partial method.
    tol : float
        Succeed when ‖b − Qx‖₂ ≤ tol ‖b‖₂.
    maxiter : int, optional
        The limit on iterations: by default 10 n, or 1000 if that is more.
    history, callback
        As in `optlib.core.minimizer`.

    Returns
    -------
    Result
        `fun` and `optimality` are both ‖b − Qx‖₂. A run that fails returns its last
        iterate: each step lowers the error and ½xᵀQx − bᵀx, even if not the residual.

    Examples
    --------
    >>> result = linear_cg([[2, 1], [1, 2]], [4, 5])
    >>> result.x.round(10), result.nit
    (array([1., 2.]), 2)
    >>> linear_cg(lambda v: 2 * v, [4, 5]).x
    array([2. , 2.5])
    """
    b = as_vector("b", b)
    times_Q = as_product(Q, b.size)
    x = np.zeros(b.size) if x0 is None else as_vector("x0", x0, b.size)
    every = math.inf if restart is None else as_count("restart", restart, least=1)
    judge = LinearJudge(times_Q, b, tol, latest_is_best=True)

    def steps() -> Iterates:
        method: Any = plain.linear_cg if b.size < IN_PLACE_FROM else linear_cg_in_place
        yield from method(times_Q, b, x, restart=every)
        if not is_finite(times_Q(b)):
            message = "The product Q v is NaN or infinite. Check Q."
            raise Stop(Status.NON_FINITE, message)

    return Run(steps(), judge, max(10 * b.size, 1000))


def as_basis(basis: Any, n: int) -> Matrix:
    """n independent columns, each scaled so that its largest entry is 1."""
    columns = as_matrix("basis", basis, n, n)
    columns /= np.abs(columns).max(axis=0).clip(min=np.finfo(float).tiny)
    if (rank := np.linalg.matrix_rank(columns)) < n:
        raise ValueError(f"basis has rank {rank}; expected {n} independent columns")
    return columns


def as_product(Q: Any, n: int) -> Product:
    """The function v ↦ Q v. A sparse matrix stays sparse."""
    if callable(Q):
        return lambda v: as_vector("Q(v)", Q(v.copy()), n, finite=False)
    if not hasattr(Q, "tocsr"):
        return as_symmetric("Q", Q, n).dot
    if Q.shape != (n, n):
        raise ValueError(f"Q has shape {Q.shape}; expected shape ({n}, {n})")
    if Q.dtype.kind == "c":
        raise TypeError("Q is complex; expected real numbers")
    sparse = Q if Q.format in ("csr", "csc", "dia") else Q.tocsr()
    _check_symmetric(sparse.dot, n)
    return sparse.dot


def _check_symmetric(times_Q: Product, n: int) -> None:
    """Compare uᵀQv with vᵀQu for one random pair, which costs far less than Qᵀ."""
    u, v = np.random.default_rng(0).random((2, n)) - 0.5
    Qu, Qv = times_Q(u), times_Q(v)
    if not math.isfinite(size := norm(Qu) + norm(Qv)):
        raise ValueError("Q holds NaN or infinity; expected finite numbers")
    if abs(u @ Qv - v @ Qu) > (1e-6 + n * EPS) * size:
        raise ValueError("Q differs from its transpose; expected a symmetric matrix")
