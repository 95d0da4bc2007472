"""Successive approximation under Banach's bound, and the speed of a sequence."""

import math
from typing import Any

import numpy as np

from optlib.algorithms.equations import successive_approximation
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, Vector, generic_direction, norm
from optlib.core._checks import as_count, as_number, as_vector
from optlib.core._counted import Function, VectorFunction
from optlib.core._driver import Run
from optlib.core._method import solver
from optlib.roots._judge import EquationJudge


@solver
def fixed_point(
    T: Function, x0: Any, *, contraction: float | None = None, tol: float = 1e-10
) -> Run:
    """Solve x = T(x) by the iteration x ← T(x).

    If T shrinks distances by the factor γ, then x is within ‖T(x) − x‖ / (1 − γ) of
    the fixed point. The run stops on that bound, and never on a short step alone.

    Parameters
    ----------
    T : callable
        The map. It takes and returns an array as long as `x0`.
    x0 : array_like
        The start.
    contraction : float, optional
        A proven γ, from 0 to below 1. Without it, γ is estimated from the ratios of
        the last steps. A γ that the steps contradict gives way to their ratio.
    tol : float
        The error to allow, relative to each unknown.
    maxiter, history, callback
        As in `optlib.core.minimizer`. By default `maxiter` is 1000.

    Returns
    -------
    Result
        `fun` is ‖T(x) − x‖. ``history["error_bound"]`` holds the bound at each point.

    Examples
    --------
    >>> import numpy as np
    >>> fixed_point(np.cos, 1.0).x.round(8)
    array([0.73908513])
    """
    x = as_vector("x0", x0)
    counted = VectorFunction(T, x, name="T")
    judge = _BanachJudge(counted, x, tol, contraction)
    return Run(successive_approximation(counted, x), judge, 1000)


class _BanachJudge(EquationJudge):
    def __init__(
        self, T: VectorFunction, x0: Vector, tol: float, contraction: float | None
    ) -> None:
        super().__init__(T, x0, tol)
        self._proven = contraction is not None
        self._gamma = as_number("contraction", contraction) if self._proven else 0.0
        if not 0 <= self._gamma < 1:
            raise ValueError(
                f"contraction is {contraction}; expected a ratio in [0, 1)"
            )
        self._last_step = math.nan
        self._ratios: list[float] = []
        self._peak = self._age = np.zeros(x0.size)  # Of each one's longest step.

    def residual(self, x: Vector) -> Vector:
        return self.fun(x) - x

    def measure(self, point: Iterate) -> None:
        super().measure(point)
        step, steps = point.fun, np.abs(self.residual(point.x))
        rounding = 100 * EPS * norm(point.x[steps > 0])
        if self._last_step > rounding:  # A ratio of rounding errors says nothing.
            self._ratios = [*self._ratios[-1:], step / self._last_step]
        self._last_step = step
        self._age = np.where(steps < self._peak, self._age + 1, 0)
        self._peak = np.maximum(self._peak, steps)
        gamma = max([self._gamma, *self._ratios]) if self._proven or self._ratios else 1
        point.notes["error_bound"] = step / (1 - gamma) if gamma < 1 else math.inf

    def verdict(self, point: Iterate) -> Stop | None:
        bound = point.notes["error_bound"]
        # Even a given γ is believed only after two steps have borne it out.
        settled = len(self._ratios) == 2 and self.is_small(bound, point.x, self.tol)
        if settled and self._holds_for_each(point):
            basis = (
                "" if self._proven else ", with the ratio estimated from the last steps"
            )
            return Stop(Status.CONVERGED, f"The error is at most {bound:.1e}{basis}.")
        return super().verdict(point)

    def _holds_for_each(self, point: Iterate) -> bool:
        """Whether each unknown has settled by its own steps, or to its rounding."""
        if point.fun == 0:
            return False  # There is no direction to look in, and no need.
        x, steps, bound = point.x, self.residual(point.x), point.notes["error_bound"]
        ratios = np.abs(steps / self._peak) ** (1 / self._age)
        errors = steps * np.fmax(1 / (1 - ratios), bound / point.fun)
        left, nudge = self.unsettled(errors, x), 1e-13 * x * generic_direction(x.size)
        noise = abs(self.fun.sample(x + nudge) - self.fun(x)) if left.any() else 0
        if (np.abs(steps) > noise + 100 * EPS * np.abs(x))[left].any():
            return False
        # Look past the limit: iterates that jam at a jump in T also settle.
        beyond = x + 4 * bound / point.fun * steps
        jump = (self.fun.sample(beyond) - beyond) / 400
        return norm(jump) <= bound and not self.unsettled(jump, x)[~left].any()

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if stop.status is Status.MAX_ITERATIONS and max(self._ratios, default=0) >= 1:
            advice = (
                "The steps are not shrinking, so T is not a contraction here. "
                "Rewrite the equation, or use optlib.roots.newton."
            )
            stop = Stop(stop.status, advice)
        return best, stop


def convergence_order(
    errors: Any, *, floor: float = 1e-14, last: int = 4
) -> tuple[float, float]:
    """Fit eₖ₊₁ ≈ β eₖᵖ to the end of a sequence, and return the order p and ratio β.

    Parameters
    ----------
    errors : array_like
        The errors e₀, e₁, … Their signs are ignored.
    floor : float
        The sequence is cut where it first falls to this level, because from there
        on it measures rounding.
    last : int
        How many of the remaining errors to use, at least 3. The order describes
        the limit, so early errors only blur it.

    Examples
    --------
    >>> order, ratio = convergence_order([0.5**k for k in range(20)])
    >>> round(order, 6), round(ratio, 6)
    (1.0, 0.5)
    """
    e = np.abs(as_vector("errors", errors))
    rounded = np.flatnonzero(e <= max(as_number("floor", floor), 0.0))
    e = e[: rounded[0] if rounded.size else None][-as_count("last", last, 3) :]
    if e.size < 3 or np.ptp(e[:-1]) == 0:
        raise ValueError(
            f"errors has {np.unique(e).size} different values above floor = {floor}; "
            "expected at least 3"
        )
    order, log_ratio = np.polyfit(np.log(e[:-1]), np.log(e[1:]), 1)
    return float(order), float(np.exp(log_ratio))
