"""Linear dynamics with a quadratic cost: the Riccati recursion and its feedback."""

from typing import Any

import numpy as np

from optlib.control._judge import PlanJudge
from optlib.control._square_root import plans, sweep
from optlib.control._systems import LinearQuadratic, as_problem, as_system
from optlib.core import Result
from optlib.core._arrays import Matrix
from optlib.core._checks import as_count, check_dense
from optlib.core._driver import Run, drive


def riccati(
    A: Any, B: Any, Q: Any, R: Any, horizon: int, *, terminal: Any = None
) -> tuple[Matrix, Matrix]:
    """The best feedback for x_{k+1} = A x_k + B u_k under a quadratic cost.

    The cost is ½ Σ (x_kᵀQx_k + u_kᵀRu_k) over k = 0 to N − 1, plus ½ x_NᵀQ_N x_N.
    The recursion runs on square roots of the P_k, and gives no verdict. If a growing
    mode is barely reached or barely seen, ask `regulator` whether rounding matters.

    Parameters
    ----------
    A, B : array_like
        The system, n × n and n × m.
    Q, R : array_like
        The weights: Q positive semidefinite and R positive definite. A number
        stands for that multiple of the identity.
    horizon : int
        The number of steps N.
    terminal : array_like, optional
        Q_N, positive semidefinite. By default Q.

    Returns
    -------
    K : array, N × m × n
        The best input at step k is ``-K[k] @ x``.
    P : array, (N + 1) × n × n
        The least cost from state x at step k is ``x @ P[k] @ x / 2``.

    Examples
    --------
    >>> K, P = riccati(1, 1, 1, 1, 3)
    >>> P.ravel()
    array([1.61538462, 1.6       , 1.5       , 1.        ])
    """
    p = as_problem(A, B, Q, R, terminal, np.zeros(len(as_system(A, B)[0])))
    u = np.zeros((_as_horizon(p, horizon), len(p.R)))
    with np.errstate(all="ignore"):
        K, S = (part[:, :, :-1] for part in sweep(p, u, u == 0)[1:])
        P = S.transpose(0, 2, 1) @ S
    if not np.isfinite(P).all():
        raise ValueError(
            f"horizon is {horizon}, and the cost to go overflows; expected a shorter "
            "horizon, or a B that reaches every unstable mode of A"
        )
    return K, P


def regulator(
    A: Any, B: Any, Q: Any, R: Any, x0: Any, horizon: int, *, terminal: Any = None
) -> Result:
    """Run the feedback of `riccati` from `x0`, and check that it is optimal.

    Returns
    -------
    Result
        `x` holds the inputs end to end. `details` has ``"inputs"`` (N rows),
        ``"states"`` and ``"costates"`` (N + 1 rows), and the ``"gains"``. Success
        means that these satisfy the minimum principle, which for this convex
        problem proves a global minimum, and that rounding does not decide it. Along
        a growing mode that no input reaches, the costates and gains have fewer digits.

    Examples
    --------
    >>> result = regulator(1, 1, 1, 1, x0=13, horizon=3)
    >>> result.success, result.x
    (True, array([-8., -3., -1.]))
    """
    p = as_problem(A, B, Q, R, terminal, x0)
    run = Run(plans(p, _as_horizon(p, horizon)), PlanJudge(p), 1)
    return drive(run, "regulator", history=False)


def _as_horizon(p: LinearQuadratic, horizon: Any) -> int:
    N, (n, m) = as_count("horizon", horizon, 1), p.B.shape
    check_dense("the Riccati matrices", N * n, n + m)
    return N
