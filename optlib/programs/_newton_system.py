"""The linear system that every interior-point iteration solves."""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from optlib.core._arrays import Vector
from optlib.programs._program import Program

# Nothing is eliminated by dividing by less than this.
_LEAST_PIVOT = 1e-3


class NewtonSystem:
    """Factors of  P dx + Cᵀdw = u,  C dx − give · dw = v,  for many right sides.

    An equality has no give, and an absent constraint has infinite give. Bounds are
    eliminated, which adds to the diagonal of P. So are the rows with ample give or, in
    an LP with few rows, the variables with an ample diagonal. Eliminating the rest too
    would give the normal equations, and lose digits as the solution comes near.

    The factors are those of a slightly shifted matrix, which dependent rows and flat
    directions cannot make singular. Refinement takes the shift out again.
    """

    def __init__(self, p: Program, give: Vector, shift: float = 1e-13) -> None:
        m, n = p.A.shape
        self._p, self._present = p, give < np.inf
        self._give = np.where(self._present, give, 0.0)
        wide = p.P is None and 2 * m < n
        self._kept = np.flatnonzero(give[:m] < (np.inf if wide else _LEAST_PIVOT))
        self._weight = 1 / (give + shift)
        self._weight[self._kept] = 0.0
        self._rows = p.A[self._kept]
        diagonal = self._weight[m : m + n] + self._weight[m + n :] + shift
        self._stays = diagonal < (_LEAST_PIVOT if wide else np.inf)
        self._inverse = ~self._stays / diagonal

        k = np.count_nonzero(self._stays)
        K = np.zeros((k + self._kept.size,) * 2, order="F")
        if wide:
            K[k:, k:] = -(self._rows * self._inverse) @ self._rows.T
        else:
            soft = np.flatnonzero(self._weight[:m])
            rows = p.A[soft] * np.sqrt(self._weight[soft, None])
            K[:k, :k] = rows.T @ rows if p.P is None else rows.T @ rows + p.P
        K[k:, :k] = self._rows[:, self._stays]
        K[:k, k:] = K[k:, :k].T
        added = np.append(diagonal[self._stays], -give[self._kept] - shift)
        np.fill_diagonal(K, K.diagonal() * (1 + 1e-15) + added)
        self._factors = dgetrf(K, overwrite_a=True)[:2] if K.size else None

    def solve(self, u: Vector, v: Vector, passes: int = 1) -> tuple[Vector, Vector]:
        """dx and dw, after some passes of refinement."""
        p, v = self._p, np.where(self._present, v, 0.0)
        dx, dw = self._solve_shifted(u, v)
        for _ in range(passes):
            force = p.combine(dw) if p.P is None else p.combine(dw) + p.P @ dx
            more = self._solve_shifted(u - force, v - p.apply(dx) + self._give * dw)
            dx, dw = dx + more[0], dw + more[1]
        return dx, dw

    def _solve_shifted(self, u: Vector, v: Vector) -> tuple[Vector, Vector]:
        p, u = self._p, u + self._p.combine(self._weight * v)
        left = v[self._kept] - self._rows @ (self._inverse * u)
        solved = np.concatenate([u[self._stays], left])
        if self._factors:
            solved = dgetrs(*self._factors, solved)[0]
        k = solved.size - left.size
        dx = self._inverse * (u - solved[k:] @ self._rows)
        dx[self._stays] = solved[:k]
        dw = self._weight * (p.apply(dx) - v)
        dw[self._kept] = solved[k:]
        return dx, dw
