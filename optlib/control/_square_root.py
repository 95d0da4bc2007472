"""The Riccati recursion on square roots, and an active-set method made from it."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import block_diag, lu, qr

from optlib.algorithms.optimal_control import square_root_step
from optlib.control._systems import LinearQuadratic, square_root
from optlib.core import Iterate
from optlib.core._arrays import Matrix


def _pivoted(M: Matrix, mode: str) -> Matrix:
    """R of M = QR, with the rows so ordered that no large one swamps a small one."""
    order = lu(M, check_finite=False)[0].T
    return qr(order @ M, mode=mode, check_finite=False)[0][: M.shape[1]]


def sweep(p: LinearQuadratic, u: Matrix, free: Matrix) -> tuple[Matrix, ...]:
    """Each T⁻¹, K and S. Inputs that are not free act through a last state, 1."""
    (N, m), n, held = u.shape, len(p.A), np.where(free, 0.0, u)
    A, B = block_diag(p.A, 1.0), np.vstack([p.B, np.zeros(m)])
    D, C = np.hsplit(block_diag(square_root(p.R), square_root(p.Q), 0.0), [m])
    W, K, S = np.zeros((N, m, m)), np.zeros((N, m, n + 1)), np.zeros((N + 1, *A.shape))
    K[:, :, n], S[N, :n, :n] = -held, square_root(p.terminal)
    for k, f in reversed([*enumerate(free)]):
        A[:n, n], C[:, n] = p.B @ held[k], D @ held[k]
        step = square_root_step(A, B[:, f], C, D[:, f], S[k + 1], qr=_pivoted)
        T, K[k, f], S[k] = step
        W[k, f, : len(T)] = np.linalg.inv(T)
    return W, K, S


def plans(p: LinearQuadratic, N: int) -> Iterator[Iterate]:
    """The best plan for each set of inputs that the method holds at their limits."""
    u = np.zeros((N, len(p.R))).clip(p.low, p.high)
    if N > 8 and np.isfinite([p.low, p.high]).any():
        # A poor start may run away, beyond what rounding lets us mend. So grow it.
        *_, shorter = plans(p, N // 2)
        u[: N // 2] = shorter.x.reshape(N // 2, -1)
    free, least, tried = (p.low < u) & (u < p.high), np.inf, set[bytes]()
    while True:
        W, K, S = sweep(p, u, free)
        x, best = p.follow(K)
        if not (over := (best < p.low) | (best > p.high)).any():
            if (held := np.where(free, np.nan, u).tobytes()) in tried:
                return  # Only rounding can bring a set back.
            u, K, least, tried = best, K[:, :, :-1], p.cost(x, best), tried | {held}
            yield Iterate(u.ravel(), states=x, factors=(W, K, S[:, :, :-1]))
            free |= np.greater(*p.adjoint(x, u, K)[2:])  # Release those that pull.
        elif not (cost := p.cost(*(clipped := p.follow(K, clip=True)))) > least:
            u, least = clipped[1], cost
            free &= (p.low < u) & (u < p.high)
        else:  # Go toward the best plan, and hold those that block the way.
            edge = best.clip(p.low, p.high)
            steps = np.where(over, (edge - u) / (best - u), np.inf)
            blocked = over & ~(steps > (a := steps.min()))
            u, free = np.where(blocked, edge, u + a * (best - u)), free & ~blocked
