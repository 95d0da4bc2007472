"""The verdict on a plan for a linear system with a quadratic cost."""

from typing import Any

import numpy as np

from optlib.control._systems import LinearQuadratic, relative_miss
from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import EPS, largest
from optlib.core._driver import Judge

# The relative error that a success may leave in the inputs and in the cost.
TOL = 1e-7
# Estimates of first order hold while rounding changes the curvature by less than this.
CURVATURE_TOL = 1e-3


class PlanJudge(Judge):
    """Checks the minimum principle, and that rounding does not decide the answer.

    An error can inflate the costates and the cost to go, so those count only against
    a plan: its residuals are held to its own inputs and its own cost.
    """

    latest_is_best = True
    exhausted = (
        "Rounding may have changed this plan, so it is not certified. Shorten the "
        "horizon, or look for a growing mode that B barely reaches or Q barely sees."
    )

    def __init__(self, p: LinearQuadratic) -> None:
        self.p = p

    def measure(self, point: Iterate) -> None:
        p, x, (W, K, S) = self.p, point.notes["states"], point.notes["factors"]
        u, free, P = point.x.reshape(len(K), -1), W.any(axis=2), (S * S).sum(axis=1)
        costates, slopes, pull, noise = p.adjoint(x, u, K)
        steps = np.einsum("kij,klj,kl->ki", W, W, slopes)  # Newton's, for each u_k.
        steps += ~free * (pull + noise).clip(0) / p.R.diagonal()
        feedback = np.einsum("kij,kj->ki", abs(K), abs(x[:-1]))
        sizes = abs(u) + feedback.clip(max=p.high - p.low)
        point.fun, self.held_slopes = p.cost(x, u), slopes * ~free
        point.optimality = largest(pull.clip(0))
        # What the steps would gain, and what rounding in each piece may have changed.
        terms = abs(x[:-1]) @ abs(p.A.T) + abs(u) @ abs(p.B.T)
        defects = abs(x[:-1] @ p.A.T + u @ p.B.T - x[1:]) + EPS * terms
        plain = p._replace(Q=abs(p.Q), R=abs(p.R), terminal=abs(p.terminal))
        doubt = np.sum(abs(slopes * steps)) + np.sum(abs(costates[1:]) * defects)
        doubt += EPS * plain.cost(abs(x), abs(u)) + np.sum(P * (EPS * x) ** 2)
        size = point.fun + plain.cost(np.minimum(abs(x), abs(p.x0)), 0 * u)
        # How far each state can move for a unit of cost: far, if Q misses a mode.
        V, spread = np.zeros_like(p.A), [0 * p.x0]
        for M, G in zip(p.A - p.B @ K, p.B @ W, strict=True):
            spread.append(abs((V := M @ V @ M.T + G @ G.T).diagonal()))
        bend = EPS * plain.cost(np.sqrt(spread), 0 * u) + EPS**2 * np.sum(P * spread)
        self.error = max(relative_miss(steps, sizes), relative_miss(doubt, size))
        self.sound, self.pulls = bend <= CURVATURE_TOL, (pull > noise)[~free].any()
        self.details = {"inputs": u, "states": x, "costates": costates, "gains": K}

    def verdict(self, point: Iterate) -> Stop | None:
        if not np.isfinite(point.fun):
            return Stop(Status.NON_FINITE, "The cost overflows. Shorten the horizon.")
        if self.pulls:
            return None
        if self.error <= TOL and self.sound:
            return Stop(Status.CONVERGED, "The minimum principle holds at each step.")
        return Stop(Status.STALLED, self.exhausted)

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        return {"details": self.details}
