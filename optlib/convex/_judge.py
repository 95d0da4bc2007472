"""The judge of the cutting methods, which also widens a search that was too narrow.

A method's own lower bound holds only if the first region held a minimizer, and only
if the problem is convex. So it just tells the judge when to look. The verdict rests
on a certificate that does not mention the region, and on a search for values that
contradict convexity.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from optlib.convex._certificate import Certificate, Probes
from optlib.convex._oracle import OBJECTIVE, Oracle
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, largest, norm
from optlib.core._checks import as_positive
from optlib.core._driver import Iterates, Judge
from optlib.core._kuhn_tucker import residuals
from optlib.core._objective import non_finite, unbounded

DEFAULT_TOL = 1e-8
# Without a tol from the user, this is enough once the method can get no closer.
ACCEPTABLE = 1e-5
ROUNDS, WIDENING = 8, 100.0

NOT_CONVEX = (
    "A cut passes above its function, so the cuts prove nothing: the problem is not "
    "convex, or a subgradient is wrong. A function with kinks needs a jac, which "
    "optlib.check_derivatives can test. If it is not convex, use constrained.sqp."
)


def as_tolerance(tol: float | None) -> float:
    """The relative gap to aim at."""
    return DEFAULT_TOL if tol is None else as_positive("tol", tol)


class GapJudge(Judge):
    """Grants success when a feasible value and a proved lower bound agree."""

    def __init__(self, oracle: Oracle, tol: float | None) -> None:
        self.oracle = oracle
        self.tol = as_tolerance(tol)
        self.acceptable = ACCEPTABLE if tol is None else self.tol
        self._look_below = math.inf
        self._round_over = False
        self._certificate: Certificate | None = None
        self._bound: float | None = None
        self._ending: Stop | None = None

    def supervise(self, steps: Callable[[], Iterator[Iterate]]) -> Iterates:
        """Run a method, and run it again with more room while that may help."""
        oracle, start = self.oracle, self.oracle.center
        try:
            if not math.isfinite(oracle.f(start)):
                raise non_finite("fun", start)
            oracle.separate(start)
        except Stop:
            yield Iterate(start, lower=-math.inf)
            raise
        for _ in range(ROUNDS):
            self._look_below, self._round_over = math.inf, False
            for point in steps():
                yield point
                if self._round_over:
                    break
            self._ending = self._examine(self.acceptable)
            if self._ending is not None:
                return
            cramped = self._is_cramped()
            if not cramped and oracle.leeway:
                return
            if not cramped or (0 < oracle.miss <= self.tol and not oracle.leeway):
                oracle.relax(self.tol)
            else:
                oracle.center, oracle.radius = oracle.best, WIDENING * oracle.radius
        if oracle.upper < math.inf and cramped and self._bound is None:
            raise unbounded(oracle.best, oracle.upper)

    def measure(self, point: Iterate) -> None:
        oracle, x = self.oracle, point.x
        if (oracle.con.clip(x) == x).all():
            point.fun = oracle.f(x)
        point.notes["upper"] = oracle.upper
        point.optimality = oracle.upper - point.notes["lower"]

    def verdict(self, point: Iterate) -> Stop | None:
        gap = point.optimality
        if not gap < self._look_below:
            return None
        target = self._target(Probes(self.oracle, self.oracle.best), self.tol)
        self._look_below = min(target, gap / 4)
        if gap > target:
            return None
        stop = self._examine(self.tol)
        self._round_over = gap <= 1e-4 * target or self._is_cramped()
        return stop

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        if stop.status is Status.STALLED:
            stop = self._ending or self._examine(self.acceptable) or self._stalled()
        elif stop.status in (Status.MAX_ITERATIONS, Status.INTERRUPTED):
            stop = self._examine(self.tol) or stop
        else:
            self._certificate = self._bound = None
        return best, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        oracle, x = self.oracle, self.oracle.best
        fields: dict[str, Any] = {"x": x.copy(), "fun": oracle.f(x)}
        fields["optimality"] = math.inf
        if self._certificate is not None and self._bound is not None:
            multipliers = self._certificate.multipliers()
            size = oracle.size(x)
            fields["bound"] = float(min(self._bound, oracle.upper))
            broken = largest(oracle.con.signed(oracle.con.values(x)))
            fields["optimality"] = max(oracle.upper - fields["bound"], broken)
            fields["multipliers"] = multipliers
            at, terms = oracle.con.linearize(oracle.f, x), Probes(oracle, x).unit / size
            fields["kuhn_tucker"] = residuals(at, multipliers, size, terms)
        return fields | {"nfev": oracle.f.nfev, "njev": oracle.f.njev}

    def _target(self, probes: Probes, tol: float) -> float:
        """The gap to allow: `tol` of f, unless f is all offset or is close to zero."""
        value, unit = abs(self.oracle.upper), probes.unit
        scale = min(unit, value if value > tol**2 * unit else tol * unit)
        return tol * scale + 100 * EPS * (value + self._linear_change())

    def _linear_change(self) -> float:
        """How much the tangent of f at the best point changes over the size of x."""
        oracle = self.oracle
        cut = oracle.tangent(OBJECTIVE, oracle.best)
        return float(np.abs(cut.slope) @ oracle.size(cut.point)) if cut else 0.0

    def _examine(self, tol: float) -> Stop | None:
        """What the cuts prove so far."""
        oracle = self.oracle
        self._certificate = proof = Certificate(oracle)
        probes, self._bound = Probes(oracle, oracle.best), None
        flaw = proof.flaw(probes)
        if not proof.feasible:
            if not proof.bound(1e9) > 1e-13:
                return None
            if flaw > 1e-9 * proof.height:
                return Stop(Status.STALLED, NOT_CONVEX)
            return Stop(
                Status.INFEASIBLE,
                "No point satisfies all the cuts, so none satisfies the constraints. "
                "Check their signs, or relax one.",
            )
        target, bound = self._target(probes, tol), proof.bound(1e3) - flaw
        if flaw > self._target(probes, self.acceptable):
            flat = self._linear_change() <= 1e-3 * probes.unit
            saddle = flat and probes.finds_lower(target)
            return Stop(Status.NOT_A_MINIMUM if saddle else Status.STALLED, NOT_CONVEX)
        if oracle.upper - bound <= target:
            self._bound = bound
            return Stop(
                Status.CONVERGED,
                "x is feasible, and the cuts add up to a lower bound that f meets, "
                "within tol. In a convex problem that proves a global minimum.",
            )
        if proof.bound(math.inf) > -math.inf:
            self._bound = proof.bound(math.inf) - flaw
        return None

    def _is_cramped(self) -> bool:
        """Whether it may be the region that holds the search back."""
        oracle = self.oracle
        out = norm((oracle.best - oracle.center) / oracle.radius)
        return oracle.upper == math.inf or out > 0.5

    def _stalled(self) -> Stop:
        found = self.oracle.upper < math.inf
        trouble = "close the gap no further" if found else "find no feasible point"
        return Stop(
            Status.STALLED,
            f"The cuts can {trouble}. Give jac for a function with kinks, choose a "
            "radius near the distance to the minimizer, or raise tol.",
        )
