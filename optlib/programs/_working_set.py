"""The constraints that the active-set method holds as equalities, and their factors."""

import numpy as np
from scipy.linalg import qr, qr_delete, qr_update
from scipy.linalg.blas import dger, dtrsv
from scipy.linalg.lapack import dpotrs, dpstrf, dtrtrs

from optlib.core._arrays import EPS, Matrix, Vector, norm
from optlib.programs._program import Program

# A scaled row this close to the span of others depends on them.
_DEPENDENT = 1e-10


class WorkingSet:
    """Independent constraints, with factors that are updated as they come and go.

    Their normals are the columns of QR. The last columns of Q, in reverse order, are
    a basis Z of the directions that keep them all. While the reduced Hessian ZᵀPZ is
    positive definite it is held as UᵀU. Each change then costs O(n²).
    """

    def __init__(self, qp: Program, candidates: Vector) -> None:
        """Hold the equalities, and then as many of `candidates` as are independent."""
        n = qp.q.size
        self.qp = qp
        self.members = np.zeros(0, dtype=int)
        self._Q, self._R = np.eye(n, order="F"), np.zeros((n, n), order="F")
        self._U: Matrix | None = None
        self._flat = 0.0 if qp.P is None else 10 * n * EPS * np.abs(qp.P).max()
        self._include(np.flatnonzero(qp.equal))
        self._include(candidates[qp.unequal[candidates]])

    def _include(self, numbers: Vector) -> None:
        k = self.members.size
        if numbers.size == 0 or k == self.qp.q.size:
            return
        seen = self._Q.T @ self.qp.normals(numbers).T
        turn, R, order = qr(seen[k:], pivoting=True, check_finite=False)
        rank = np.count_nonzero(np.abs(R.diagonal()) > _DEPENDENT)
        self._Q[:, k:] = self._Q[:, k:] @ turn
        self._R[:k, k : k + rank] = seen[:k, order[:rank]]
        self._R[k:, k : k + rank] = R[:, :rank]
        self.members = np.append(self.members, numbers[order[:rank]])

    def admits(self, number: int) -> bool:
        """Whether a constraint is independent of those already held."""
        normal = self.qp.normals(np.array([number]))[0]
        return norm(self._onto_free(normal)) > _DEPENDENT

    def add(self, number: int) -> None:
        """Reflect Z so that the new normal meets only one column, and give that up."""
        k = self.members.size
        seen = self.qp.normals(np.array([number]))[0] @ self._Q
        length = -np.copysign(norm(seen[k:]), seen[k])
        v = seen[k:].copy()
        v[0] -= length
        v *= np.sqrt(2) / norm(v)
        free = self._Q[:, k:]
        dger(-1.0, free @ v, v, a=free, overwrite_a=True)
        self._R[:, k] = 0.0
        self._R[:k, k], self._R[k, k] = seen[:k], length
        self.members = np.append(self.members, number)
        if self._U is not None:
            U, v = self._U, v[::-1].copy()
            U = qr_update(np.eye(v.size), U, -U @ v, v, check_finite=False)[1]
            self._U = U[:-1, :-1]

    def drop(self, number: int) -> None:
        """Release a constraint. Z gains a column, and U a border."""
        k, position = self.members.size, int((self.members == number).argmax())
        Q, R = self._Q, self._R[:, :k]
        self._Q, R = qr_delete(Q, R, position, 1, "col", True, check_finite=False)
        self._R[:, : k - 1] = R
        self.members = self.members[self.members != number]
        U, self._U = self._U, None
        if U is not None and self.qp.P is not None:
            column = self._onto_free(self.qp.P @ self._Q[:, k - 1])
            border = dtrsv(U, column[:-1], trans=1) if U.size else column[:0]
            pivot = column[-1] - border @ border
            if pivot > self._flat + 1e-8 * column[-1]:
                self._U = np.zeros((column.size, column.size))
                self._U[:-1, :-1], self._U[:-1, -1] = U, border
                self._U[-1, -1] = np.sqrt(pivot)

    def direction(self, x: Vector) -> tuple[Vector, bool]:
        """The step to the minimizer on the working set, and True.

        If there is none, a direction without curvature in which f falls, and False.
        """
        slope = self._onto_free(self.qp.gradient(x))
        if slope.size == 0:
            self._U = np.zeros((0, 0))
            return np.zeros_like(x), True
        if self._U is not None:
            step = -dpotrs(self._U, slope)[0]
            if -(slope @ step) >= self._flat * (step @ step):
                return self._from_free(step), True
            self._U = None  # Its last pivot was rounding.
        step, reaches = self._singular_step(slope, x)
        return self._from_free(step), reaches

    def _singular_step(self, slope: Vector, x: Vector) -> tuple[Vector, bool]:
        """Factor ZᵀPZ afresh, with pivoting to find its flat directions."""
        Z = self._Q[:, self.members.size :][:, ::-1].copy()
        U, order, rank = np.zeros((0, slope.size)), np.arange(slope.size), 0
        if self.qp.P is not None:
            hessian = Z.T @ (self.qp.P @ Z)
            if hessian.diagonal().max() > self._flat:
                factor, pivots, rank, _ = dpstrf(hessian, tol=self._flat)
                U, order = np.triu(factor[:rank]), pivots - 1
        step, curved = np.zeros(slope.size), order[:rank]
        if rank == slope.size:
            self._U = qr(U[:, np.argsort(order)], mode="r", check_finite=False)[0]
        else:
            flat = np.zeros((slope.size, slope.size - rank))
            flat[order[rank:]] = np.eye(slope.size - rank)
            if rank:
                flat[curved] = -dtrtrs(U[:, :rank], U[:, rank:])[0]
            downhill = -flat @ (slope @ flat)
            d, terms = Z @ downhill, self.qp.gradient_terms(x)
            noise = terms @ (1e-12 * np.abs(d) + 1e-15 * norm(d))
            if slope @ downhill < -noise:
                return downhill, False
        if rank:
            step[curved] = -dpotrs(U[:, :rank], slope[curved])[0]
        return step, True

    def multipliers(self, x: Vector) -> Vector:
        """The w, zero outside the working set, that best balances the gradient."""
        k, w = self.members.size, np.zeros(self.qp.rhs.size)
        gradient = self.qp.gradient(x)
        for _ in range(2 if k else 0):  # The second pass removes the first's rounding.
            balance = (gradient + self.qp.combine(w)) @ self._Q[:, :k]
            w[self.members] -= dtrtrs(self._R[:, :k], balance)[0]
        return w

    def restore(self, x: Vector) -> Vector:
        """The nearest point that holds the working set, which rounding drifts from."""
        k, (m, n) = self.members.size, self.qp.A.shape
        if k == 0:
            return x
        slack = self.qp.slack(x)
        slack[:m] = self.qp.beyond_rounding(slack[:m], x)
        x = x + self._Q[:, :k] @ dtrtrs(self._R[:, :k], slack[self.members], trans=1)[0]
        bounds = self.members[self.members >= m] - m
        x[bounds % n] = np.where(bounds < n, -1, 1) * self.qp.rhs[bounds + m]
        return x

    def _onto_free(self, v: Vector) -> Vector:
        """Zᵀv."""
        return (v @ self._Q[:, self.members.size :])[::-1]

    def _from_free(self, u: Vector) -> Vector:
        """Zu, less the rounding that a step to a far bound would magnify."""
        d = self._Q[:, self.members.size :] @ u[::-1].copy()
        return np.where(np.abs(d) > 10 * EPS * norm(d), d, 0.0)
