"""Linear systems x_{k+1} = A x_k + B u_k, and the checks that their solvers share."""

from typing import Any

import numpy as np
from scipy.linalg import expm

from optlib.core._arrays import Matrix, Vector
from optlib.core._checks import (
    as_limits,
    as_matrix,
    as_positive,
    as_square,
    as_symmetric,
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


def as_system(
    A: Any, B: Any, names: tuple[str, str] = ("A", "B")
) -> tuple[Matrix, Matrix]:
    """A square A, and a B with as many rows. A flat B is one input."""
    A = as_square(names[0], A)
    B = as_matrix(names[1], B, rows=len(A))
    if B.size == 0:
        raise ValueError(f"{names[1]} has no columns; expected at least one input")
    return A, B


def as_weights(
    Q: Any, R: Any, terminal: Any, n: int, m: int
) -> tuple[Matrix, Matrix, Matrix]:
    """The three matrices of a quadratic cost. `terminal` is Q unless it is given."""
    Q = _as_weight("Q", Q, n, definite=False)
    R = _as_weight("R", R, m, definite=True)
    if terminal is None:
        return Q, R, Q
    return Q, R, _as_weight("terminal", terminal, n, definite=False)


def _as_weight(name: str, value: Any, size: int, *, definite: bool) -> Matrix:
    """A symmetric matrix, tested with a unit diagonal so that units do not matter."""
    W = as_symmetric(name, value, 1 if np.isscalar(value) else size)
    if np.isscalar(value):
        W = W * np.eye(size)
    scale = np.sqrt(np.abs(W.diagonal()))
    scale[scale == 0] = scale.max() or 1.0
    least = np.linalg.eigvalsh(W / scale / scale[:, None])[0]
    if least < (1e-13 if definite else -1e-10):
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


def relative_miss(miss: Matrix, terms: Matrix) -> float:
    """The largest miss of any column, against the largest term of that column."""
    worst, size = np.abs(np.atleast_2d(miss)).max(axis=0), terms.max(axis=0)
    ratios = np.where(worst == 0, 0.0, worst / size)
    return float(np.nan_to_num(ratios, nan=np.inf).max())
