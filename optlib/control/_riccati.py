"""Linear dynamics with a quadratic cost: the Riccati recursion and its feedback."""

from typing import Any

import numpy as np

from optlib.control._systems import as_system, as_weights, relative_miss
from optlib.core import Result, Status
from optlib.core._arrays import Matrix
from optlib.core._checks import as_count, as_vector, check_dense
from optlib.core._method import solves_with

TOL = 1e-7


def backward_sweep(
    A: Matrix, B: Matrix, Q: Matrix, R: Matrix, P: Matrix, N: int
) -> tuple[Matrix, Matrix]:
    """From the terminal weight P, find each gain and each cost to go, last first."""
    gains, costs = [], [P]
    for _ in range(N):
        K = np.linalg.solve(R + B.T @ P @ B, B.T @ P @ A)  # 1. The gain.
        M = A - B @ K  # 2. The closed loop.
        P = Q + K.T @ R @ K + M.T @ P @ M  # 3. The cost to go.
        P = (P + P.T) / 2  # Rounding must not spoil its symmetry.
        gains.append(K)
        costs.append(P)
    return np.array(gains[::-1]), np.array(costs[::-1])


@solves_with(backward_sweep)
def riccati(
    A: Any, B: Any, Q: Any, R: Any, horizon: int, *, terminal: Any = None
) -> tuple[Matrix, Matrix]:
    """The best feedback for x_{k+1} = A x_k + B u_k under a quadratic cost.

    The cost is ½ Σ (x_kᵀQx_k + u_kᵀRu_k) over k = 0 to N − 1, plus ½ x_NᵀQ_N x_N.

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
    A, B = as_system(A, B)
    n, m = B.shape
    Q, R, terminal = as_weights(Q, R, terminal, n, m)
    horizon = as_count("horizon", horizon, 1)
    check_dense("the Riccati matrices", horizon * n, n + m)
    with np.errstate(all="ignore"):
        K, P = backward_sweep(A, B, Q, R, terminal, horizon)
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
        problem proves a global minimum.

    Examples
    --------
    >>> result = regulator(1, 1, 1, 1, x0=13, horizon=3)
    >>> result.success, result.x
    (True, array([-8., -3., -1.]))
    """
    A, B = as_system(A, B)
    Q, R, terminal = as_weights(Q, R, terminal, *B.shape)
    states = [as_vector("x0", x0, len(A))]
    K, P = riccati(A, B, Q, R, horizon, terminal=terminal)
    with np.errstate(all="ignore"):
        inputs = []
        for gain in K:
            inputs.append(-gain @ states[-1])
            states.append(A @ states[-1] + B @ inputs[-1])
        x, u = np.array(states), np.array(inputs)
        costates = np.einsum("kij,kj->ki", P, x)
        size = np.einsum("kij,kj->ki", abs(P), abs(x))
        slope = u @ R + costates[1:] @ B
        adjoint = x[:-1] @ Q + costates[1:] @ A - costates[:-1]
        error = max(
            relative_miss(slope, abs(u) @ abs(R) + size[1:] @ abs(B)),
            relative_miss(adjoint, size[:-1] + size[1:] @ abs(A)),
        )
        stages = np.sum(x[:-1] @ Q * x[:-1]) + np.sum(u @ R * u)
        cost = float(stages + x[-1] @ terminal @ x[-1]) / 2
    if not np.isfinite(cost):
        status, message = Status.NON_FINITE, "The cost overflows. Shorten the horizon."
    elif error <= TOL:
        status, message = Status.CONVERGED, "The minimum principle holds at each step."
    else:
        status = Status.STALLED
        message = (
            f"Rounding leaves a relative error of {error:.0e} in the minimum "
            "principle. Shorten the horizon, or bring Q and R closer in size."
        )
    return Result(
        x=u.flatten(),
        fun=cost,
        status=status,
        message=message,
        method="regulator",
        optimality=float(max(abs(slope).max(), abs(adjoint).max())),
        details={"inputs": u, "states": x, "costates": costates, "gains": K},
    )
