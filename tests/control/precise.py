"""The linear-quadratic problem in 150 digits, by the formulas of the textbook."""

from decimal import Decimal, localcontext

import numpy as np

decimals = np.vectorize(lambda value: Decimal(float(value)), otypes=[object])


def solve(M, Y):
    """Gauss-Jordan elimination, for a positive definite M."""
    T = np.hstack([M, Y])
    for i in range(len(M)):
        row = T[i] / T[i, i]
        T = T - np.outer(T[:, i], row)
        T[i] = row
    return T[:, len(M) :]


def with_held_inputs(A, B, Q, R, x0, u, free):
    """The best inputs where `free`, and u elsewhere; their cost; its gradient."""
    P, p, rules = Q, 0 * x0, []
    for u_k, f in zip(u[::-1], free[::-1], strict=True):
        H, K, v = R + B.T @ P @ B, 0 * B.T, u_k * ~f
        sides = np.column_stack([B.T @ P @ A, B.T @ p + H @ v])
        both = solve(H[f][:, f], sides[f])
        K[f], v[f] = both[:, :-1], -both[:, -1]
        M = A - B @ K
        P, p = Q + K.T @ R @ K + M.T @ P @ M, M.T @ (P @ B @ v + p) - K.T @ R @ v
        rules.append((K, v))
    x, u = [x0], []
    for K, v in rules[::-1]:
        u.append(v - K @ x[-1])
        x.append(A @ x[-1] + B @ u[-1])
    x, u, costates = np.array(x), np.array(u), [Q @ x[-1]]
    for x_k in x[-2:0:-1]:
        costates.append(Q @ x_k + costates[-1] @ A)
    cost = (np.sum(x @ Q * x) + np.sum(u @ R * u)) / 2
    return u, cost, u @ R + np.array(costates[::-1]) @ B


def least_input(A, B, x0, target, N):
    """The inputs of least energy, from the Gramian."""
    A, B, x0, target = map(decimals, (A, B, x0, target))
    with localcontext(prec=150):
        powers = [np.linalg.matrix_power(A, k) for k in range(N, -1, -1)]
        C, d = np.hstack([M @ B for M in powers[1:]]), target - powers[0] @ x0
        return (C.T @ solve(C @ C.T, d[:, None])).astype(float).ravel()


def optimum(A, B, Q, R, x0, N, limit=np.inf, guess=0.0):
    """The best inputs with |u| <= limit, and their cost, by an active-set method."""
    n = np.size(x0)
    B = np.reshape(B, (n, -1))
    m = B.shape[1]
    Q, R = (W * np.eye(k) if np.isscalar(W) else W for W, k in [(Q, n), (R, m)])
    data = [*map(decimals, (np.reshape(A, (n, n)), B, Q, R, np.ravel(x0)))]
    limit = np.broadcast_to(limit, (N, m))
    u, limit = decimals(np.clip(guess, -limit, limit)), decimals(limit)
    free = abs(u) < limit
    with localcontext(prec=150):
        while True:
            best, cost, gradient = with_held_inputs(*data, u, free)
            if (over := free & (abs(best) > limit)).any():
                ends = np.where(best > 0, limit, -limit)
                steps = np.where(over, ends - u, 2) / np.where(over, best - u, 1)
                u = u + steps.min() * (best - u)
                free.flat[steps.argmin()] = False
            elif (pull := ~free * gradient * best).max() > 0:
                u, free.flat[pull.argmax()] = best, True
            else:
                return best.astype(float), float(cost)
