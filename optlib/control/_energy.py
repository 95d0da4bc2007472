"""Reach a state with the least input: a minimum-norm problem."""

from typing import Any

import numpy as np

from optlib.algorithms import optimal_control as plain
from optlib.control._systems import as_system, relative_miss, simulate
from optlib.core import Iterate, Result, Status, Stop
from optlib.core._arrays import EPS, Matrix, largest
from optlib.core._checks import as_count, as_vector, check_dense
from optlib.core._driver import Judge, Run, drive
from optlib.core._kuhn_tucker import Linearization, residuals
from optlib.core._result import brief
from optlib.linalg import lstsq

TOL = 1e-8
# At the very worst, rounding may change the energy by this share.
DOUBT = 1e-5


def gramian(A: Any, B: Any, horizon: int) -> Matrix:
    """The Gramian W = Σ Aᵏ B Bᵀ (Aᵏ)ᵀ, summed over k = 0 to horizon − 1.

    From the origin, inputs with Σ ‖u_k‖² ≤ 1 reach exactly the ellipsoid
    xᵀW⁻¹x ≤ 1.

    Examples
    --------
    >>> gramian([[1, 1], [0, 1]], [0, 1], 2)
    array([[1., 1.],
           [1., 2.]])
    """
    A, B, horizon = _checked(A, B, horizon)
    C = plain.reachability_matrix(A, B, horizon)
    return C @ C.T


def minimum_energy(A: Any, B: Any, x0: Any, target: Any, horizon: int) -> Result:
    """Take x_{k+1} = A x_k + B u_k from `x0` to `target` with the least ½ Σ ‖u_k‖².

    Parameters
    ----------
    A, B : array_like
        The system, n × n and n × m.
    x0, target : array_like
        The first state, and the state to be in after `horizon` steps.
    horizon : int
        The number of steps N.

    Returns
    -------
    Result
        `x` holds the inputs end to end, ``details["inputs"]`` holds them as N rows,
        and ``details["states"]`` the N + 1 states. ``multipliers.eq`` belongs to
        x_N − target = 0. Success means that a simulation arrived. A target out of
        reach gives `INFEASIBLE`, and the inputs that come nearest.

    Examples
    --------
    >>> minimum_energy([[1, 1], [0, 1]], [0, 1], [0, 0], [1, 0], 3).x.round(6) + 0
    array([ 0.5,  0. , -0.5])
    """
    A, B, horizon = _checked(A, B, horizon)
    x0, target = as_vector("x0", x0, len(A)), as_vector("target", target, len(A))
    with np.errstate(all="ignore"):
        C = plain.reachability_matrix(A, B, horizon)
        drift = np.linalg.matrix_power(A, horizon) @ x0
        if not (np.isfinite(C).all() and np.isfinite(drift).all()):
            raise ValueError(
                f"horizon is {horizon}, and the powers of A overflow; expected a "
                "shorter horizon, or use bounded_control, which forms no powers"
            )
        u = plain.minimum_energy(A, B, x0, target, horizon, solve=lstsq)
    judge = _ArrivalJudge(A, B, C, x0, target, drift)
    return drive(Run(iter([u]), judge, 1), "minimum_energy", history=False)


class _ArrivalJudge(Judge):
    """Checks that a simulation arrives, that u + Cᵀλ = 0, and what rounding may do."""

    def __init__(self, *problem: Matrix) -> None:
        self.A, self.B, self.C, self.x0, self.target, self.drift = problem

    def measure(self, point: Iterate) -> None:
        A, B, C, u = self.A, self.B, self.C, point.x
        x = simulate(A, B, self.x0, inputs := u.reshape(-1, B.shape[1]).copy())
        at = Linearization(u, u, miss := x[-1] - self.target, C, len(A))
        y = at.multipliers(-lstsq(C.T, u))
        check = residuals(at, y, np.full_like(u, abs(u).max() or 1))
        point.fun, point.optimality = float(u @ u) / 2, check.largest
        # The ends of the path, in units of the input. A wild u cannot inflate these.
        ends, units = abs(self.x0) + abs(self.target), abs(C).max(axis=1)
        size = largest(ends[units > 0] / units[units > 0])
        terms = abs(x[:-1]) @ abs(A.T) + abs(inputs) @ abs(B.T)
        doubt = EPS * np.sum(abs(simulate(A.T, B, y.eq, 0 * inputs)[-2::-1]) * terms)
        firm = check.error <= 100 * TOL and doubt <= DOUBT * (u @ u + EPS * size**2)
        off = relative_miss(miss, terms.clip(max=100 * (ends + size * units)))
        self.solved, self.x = off <= TOL and firm, x
        self.fields = {"multipliers": y, "kuhn_tucker": check}
        self.details = {"inputs": inputs, "states": x}

    def verdict(self, point: Iterate) -> Stop:
        C, u, drift, target, x = self.C, point.x, self.drift, self.target, self.x
        if self.solved:
            return Stop(Status.CONVERGED, "The least input that arrives.")
        in_the_formula = abs(C) @ abs(u) + abs(drift) + abs(target)
        if relative_miss(C @ u + drift - target, in_the_formula) > TOL:
            message = (
                f"To working precision no input reaches the target in {len(x) - 1} "
                f"steps; the nearest state is {brief(x[-1])}. {_ADVICE}"
            )
            return Stop(Status.INFEASIBLE, message)
        message = f"Rounding spoils it, and the miss is {brief(x[-1] - target)}."
        return Stop(Status.STALLED, f"{message} {_ADVICE}")

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        return self.fields | {"details": self.details}


_ADVICE = (
    "Look at the rank of the gramian; if A is unstable, shorten the horizon or use "
    "bounded_control."
)


def _checked(A: Any, B: Any, horizon: Any) -> tuple[Matrix, Matrix, int]:
    A, B = as_system(A, B)
    horizon = as_count("horizon", horizon, 1)
    check_dense("the reachability matrix", len(A), B.shape[1] * horizon)
    return A, B, horizon
