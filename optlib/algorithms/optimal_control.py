"""Control of x_{k+1} = A x_k + B u_k, or F(x_k, u_k), in N steps (Chapters 26, 31)."""

from collections.abc import Iterator

import numpy as np

from . import linear_algebra
from .basics import Function, Iterate, Matrix, Vector


def reachability_matrix(A: Matrix, B: Matrix, N: int) -> Matrix:
    """C = [A^(N−1) B, …, A B, B], whose block k carries u_k to the last state."""
    blocks = [B]
    for _ in range(N - 1):
        blocks.append(A @ blocks[-1])
    return np.hstack(blocks[::-1])


def minimum_energy(
    A: Matrix,
    B: Matrix,
    x0: Vector,
    target: Vector,
    N: int,
    *,
    solve: Function = linear_algebra.least_norm,
) -> Vector:
    """u = Cᵀ W⁻¹ d, found without forming the Gramian W = C Cᵀ."""
    d = target - np.linalg.matrix_power(A, N) @ x0  # What the inputs must add.
    return solve(reachability_matrix(A, B, N), d)


def riccati_recursion(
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


def square_root_step(
    A: Matrix,
    B: Matrix,
    C: Matrix,
    D: Matrix,
    S: Matrix,
    *,
    qr: Function = np.linalg.qr,
) -> tuple[Matrix, Matrix, Matrix]:
    """Write ‖Du + Cx‖² + ‖S(Bu + Ax)‖² as ‖T(u + Kx)‖² + ‖Sx‖²: return T, K and S."""
    M, m = np.vstack([np.hstack([D, C]), S @ np.hstack([B, A])]), B.shape[1]
    U = qr(M, mode="r")  # It is triangular, and ‖U z‖ = ‖M z‖ for z = (u, x).
    return U[:m, :m], np.linalg.solve(U[:m, :m], U[:m, m:]), U[m:, m:]


def transcribe(
    A: Matrix, B: Matrix, Q: Matrix, R: Matrix, terminal: Matrix, x0: Vector, N: int
) -> tuple[Matrix, Matrix, Vector]:
    """The cost ½zᵀPz and the dynamics E z = b, in z = (u_0 … u_N−1, x_1 … x_N)."""
    (n, m), steps = B.shape, np.eye(N)
    zeros = np.zeros((N * m, N * n))
    P = np.block([[np.kron(steps, R), zeros], [zeros.T, np.kron(steps, Q)]])
    P[-n:, -n:] = terminal
    # Block row k is B u_k + A x_k − x_k+1 = 0. In the first, x_0 is known.
    E = np.hstack([np.kron(steps, B), np.kron(np.eye(N, k=-1), A) - np.eye(N * n)])
    return P, E, np.append(-A @ x0, np.zeros((N - 1) * n))


def adjoint_gradient(
    F: Function, dF: Function, dl: Function, dl_N: Function, x0: Vector, u: Matrix
) -> tuple[Matrix, Matrix]:
    """The costates and the gradient. dF and dl give the derivatives by x and by u."""
    x = [x0]
    for u_k in u:  # 1. Simulate.
        x.append(F(x[-1], u_k))
    costates, gradient = np.zeros(np.shape(x)), np.zeros(np.shape(u))
    costates[-1] = dl_N(x[-1])  # 2. The last costate.
    for k in reversed(range(len(u))):  # 3. Sweep back.
        (A, B), (l_x, l_u) = dF(x[k], u[k]), dl(x[k], u[k])
        gradient[k] = l_u + B.T @ costates[k + 1]
        costates[k] = l_x + A.T @ costates[k + 1]
    return costates, gradient


def receding_horizon(plan: Function, plant: Function, x: Vector) -> Iterator[Iterate]:
    """The states of the closed loop. plan(x) gives the inputs as rows, or None."""
    yield Iterate(x)
    while (inputs := plan(x)) is not None:  # 1. Plan from here.
        u = inputs[0]  # 2. Keep only the first input.
        x = plant(x, u)  # 3. Apply it, and measure.
        yield Iterate(x, u=u)
