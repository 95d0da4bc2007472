"""Linear systems x_{k+1} = A x_k + B u_k, and the checks that their solvers share."""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from optlib.core._arrays import EPS, Matrix, Vector, balanced_eigh
from optlib.core._checks import (
    as_limits,
    as_matrix,
    as_positive,
    as_square,
    as_symmetric,
    as_vector,
    not_definite,
)


def discretize(F: Any, G: Any, dt: float) -> tuple[Matrix, Matrix]:
    """Sample dx/dt = F x + G u, with the input held constant over each step.

    Parameters
    ----------
    F, G : array_like
        The system in continuous time, n × n and n × m.
    dt : float
        The length of a step.

    Returns
    -------
    A, B : array
        The system x_{k+1} = A x_k + B u_k, exact at the sampling times.

    Examples
    --------
    >>> A, B = discretize([[0, 1], [0, 0]], [0, 1], 0.5)
    >>> B.ravel()
    array([0.125, 0.5  ])
    """
    F, G = as_system(F, G, names=("F", "G"))
    n, m = G.shape
    joint = expm(as_positive("dt", dt) * np.block([[F, G], [np.zeros((m, n + m))]]))
    return joint[:n, :n], joint[:n, n:]


class LinearQuadratic(NamedTuple):
    """A system, its weights, its start, and the limits on the input of each step."""

    A: Matrix
    B: Matrix
    Q: Matrix
    R: Matrix
    terminal: Matrix
    x0: Vector
    low: Any = -np.inf
    high: Any = np.inf

    def cost(self, x: Matrix, u: Matrix) -> float:
        stages = np.sum(x[:-1] @ self.Q * x[:-1]) + np.sum(u @ self.R * u)
        return float(stages + x[-1] @ self.terminal @ x[-1]) / 2

    def follow(self, K: Matrix, clip: bool = False) -> tuple[Matrix, Matrix]:
        """The states and the inputs under the feedback u = −K (x, 1)."""
        x, u = [self.x0], []
        for gain in K:
            wanted = -gain[:, :-1] @ x[-1] - gain[:, -1]
            u.append(wanted.clip(self.low, self.high) if clip else wanted)
            x.append(self.A @ x[-1] + self.B @ u[-1])
        return np.array(x), np.array(u)

    def adjoint(self, x: Matrix, u: Matrix, K: Matrix) -> tuple[Matrix, ...]:
        """The costates, the slopes by u, how fast a feasible move gains, and its noise.

        The term in K vanishes at a solution, and keeps A from magnifying rounding.
        """
        costates, g = np.vstack([x[:-1] @ self.Q, self.terminal @ x[-1]]), u @ self.R
        for k in reversed(range(len(u))):
            g[k] += costates[k + 1] @ self.B
            costates[k] += costates[k + 1] @ self.A - g[k] @ K[k]
        pull = np.where([u > self.low, u < self.high], [g, -g], -np.inf).max(axis=0)
        terms = abs(u) @ abs(self.R) + abs(costates[1:]) @ abs(self.B)
        return costates, g, pull, 100 * EPS * terms


def square_root(W: Matrix) -> Matrix:
    """An S with SᵀS = W. An eigenvalue that is only rounding counts as zero."""
    values, V = balanced_eigh(W)
    return (V * np.sqrt(values * (values > 4 * len(W) * EPS))).T


def as_system(
    A: Any, B: Any, names: tuple[str, str] = ("A", "B")
) -> tuple[Matrix, Matrix]:
    """A square A, and a B with as many rows. A flat B is one input."""
    A = as_square(names[0], A)
    B = as_matrix(names[1], B, rows=len(A))
    if B.size == 0:
        raise ValueError(f"{names[1]} has no columns; expected at least one input")
    return A, B


def as_problem(
    A: Any, B: Any, Q: Any, R: Any, terminal: Any, x0: Any
) -> LinearQuadratic:
    """The checked data, with no limits. `terminal` is Q unless it is given."""
    A, B = as_system(A, B)
    n, m = B.shape
    Q, R = _as_weight("Q", Q, n), _as_weight("R", R, m, definite=True)
    terminal = Q if terminal is None else _as_weight("terminal", terminal, n)
    return LinearQuadratic(A, B, Q, R, terminal, as_vector("x0", x0, n))


def _as_weight(name: str, value: Any, size: int, *, definite: bool = False) -> Matrix:
    """A symmetric matrix, tested with a unit diagonal so that units do not matter."""
    W = as_symmetric(name, value, 1 if np.isscalar(value) else size)
    if np.isscalar(value):
        W = W * np.eye(size)
    if balanced_eigh(W)[0][0] < (1e-13 if definite else -1e-10):
        raise not_definite(name, W, "definite" if definite else "semidefinite")
    return W


def input_limits(lower: Any, upper: Any, m: int, horizon: int) -> tuple[Vector, Vector]:
    """The limits of one step's input, repeated for every step."""
    low, high = as_limits(lower, upper, m)
    return np.tile(low, horizon), np.tile(high, horizon)


def simulate(A: Matrix, B: Matrix, x: Vector, inputs: Matrix) -> Matrix:
    """The states x_0 to x_N, one in each row."""
    states = [x]
    for u in inputs:
        states.append(A @ states[-1] + B @ u)
    return np.array(states)


def relative_miss(miss: Any, terms: Any) -> float:
    """The largest miss of any column, against the largest term of that column."""
    worst, size = (np.abs(np.atleast_2d(v)).max(axis=0) for v in (miss, terms))
    ratios = np.where(worst == 0, 0.0, worst / size)
    return float(np.nan_to_num(ratios, nan=np.inf).max())
