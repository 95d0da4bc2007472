"""The judge of a search on an interval: a low value between two higher ones."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from optlib.core._arrays import EPS
from optlib.core._driver import Judge, Stop
from optlib.core._functions import Objective, non_finite, unbounded
from optlib.core._history import Iterate
from optlib.core._result import Status
from optlib.linesearch._curve import of_a_vector


class Measurements:
    """A function on an interval, with every value that has been asked of it."""

    def __init__(self, fun: Callable[[float], Any], low: float, high: float) -> None:
        self.objective = Objective(of_a_vector("fun", fun), [low])
        self.low, self.high = low, high
        self.values: dict[float, float] = {}

    def __call__(self, x: float) -> float:
        """f(x), or +∞ where f is undefined."""
        if x not in self.values:
            value = self.objective.sample(np.array([x]))
            self.values[x] = math.inf if math.isnan(value) else value
        return self.values[x]

    def bracket(self, x: float) -> tuple[float, float]:
        """The nearest points, or ends, around x at which f is higher beyond doubt."""
        ceiling = self(x) + 8 * EPS * abs(self(x))
        higher = [t for t, value in self.values.items() if value > ceiling]
        return (
            max((t for t in higher if t < x), default=self.low),
            min((t for t in higher if t > x), default=self.high),
        )


class BracketJudge(Judge):
    """Builds the bracket from the values seen, and never takes the method's word.

    It asks for a bracket no longer than `length`, after at least `least` points.
    """

    def __init__(self, f: Measurements, length: float, least: int) -> None:
        self.f, self.length, self.least = f, length, least
        self._points = 0

    def measure(self, point: Iterate) -> None:
        x = float(point.x[0])
        point.fun = self.f(x)
        low, high = self.f.bracket(x)
        point.optimality, point.notes["bracket"] = high - low, np.array([low, high])
        self._points += 1

    def verdict(self, point: Iterate) -> Stop | None:
        if point.fun == -math.inf:
            return unbounded(point.x, point.fun)
        if point.fun == math.inf:
            return non_finite("fun", point.x) if self._points > 1 else None
        if point.optimality > self.length or self._points < self.least:
            return None
        low, high = point.notes["bracket"]
        at_end = low == self.f.low or high == self.f.high
        return Stop(
            Status.CONVERGED,
            f"Values alone place a local minimizer in [{low:.9g}, {high:.9g}]."
            + (" It may be the end of the interval." if at_end else ""),
        )

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if stop.status is Status.STALLED:
            low, high = best.notes["bracket"]
            stop = Stop(
                Status.STALLED,
                f"The values of fun in [{low:.9g}, {high:.9g}] are equal but for "
                "rounding. Ask for less accuracy, or use a method with derivatives.",
            )
        return best, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        details = {"bracket": point.notes["bracket"].copy()}
        return {"nfev": self.f.objective.nfev, "details": details}
