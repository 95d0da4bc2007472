"""The homework of "Optimal control"."""

import numpy as np
from numpy.random import Generator

from optlib_homework._problem import (
    Answer,
    Array,
    Wrong,
    array,
    close,
    limited,
    positive_definite,
    problem,
    require,
)


@problem
def ilqr_iteration(answer: Answer, rng: Generator, case: int) -> None:
    n, m, N = int(rng.integers(3, 5)), 2 - case % 2, int(rng.integers(4, 7))
    linear, inner = rng.normal(size=(2, n, n + m)) / np.sqrt(n)
    Q, R = positive_definite(rng, n, 5), positive_definite(rng, m, 3)
    x0, U = rng.normal(size=n), rng.normal(size=(N, m))

    def F(x: Array, u: Array) -> Array:
        z = np.append(x, u)
        return np.array(0.7 * linear @ z + 0.5 * np.sin(inner @ z))

    def jacobians(x: Array, u: Array) -> tuple[Array, Array]:
        J = 0.7 * linear + 0.5 * np.cos(inner @ np.append(x, u))[:, None] * inner
        return J[:, :n], J[:, n:]

    endless = "It calls F or jacobians far more often than one iteration needs."
    given = (limited(function, 20 * N, endless) for function in (F, jacobians))
    new = array(answer(*given, Q, R, x0, U), (N, m), "The array of new inputs")
    X = [x0]
    for u in U:
        X.append(F(X[-1], u))

    def plan(k: int, x: Array, affine: bool = True) -> Array:
        """The linearized system's best inputs from x at step k, by one dense solve."""
        size = (N - k) * m
        S, H, slope = np.zeros((n, size)), np.kron(np.eye(N - k), R), np.zeros(size)
        for j in range(k, N):  # The state is x + S u, for the stacked inputs u.
            A, B = jacobians(X[j], U[j])
            x = A @ x + affine * (X[j + 1] - A @ X[j] - B @ U[j])
            S = A @ S + B @ np.eye(m, size, (j - k) * m)
            H, slope = H + S.T @ Q @ S, slope + S.T @ Q @ x
        return np.linalg.solve(H, -slope).reshape(-1, m)

    def agree(found: Array, right: Array) -> bool:
        return close(found, right, 1e-7, scale=1)

    x = x0
    for k, u in enumerate(new):
        if not agree(u, plan(k, x)[0]):
            require(
                not agree(new[0], plan(0, x0, affine=False)[0]),
                "It leaves out the constant terms e_k of the linearized dynamics.",
            )
            require(
                not agree(new, plan(0, x0)),
                "These are the linearized system's best inputs. The last stage must "
                "apply the feedback to the states of the nonlinear system.",
            )
            raise Wrong(
                f"Input {k} is not the optimal feedback at the state that it meets. "
                + (
                    "Input 0 is, so look at the last simulation."
                    if k
                    else "Check the sweep: its start, and the linear term of the cost."
                )
            )
        x = F(x, u)
