"""The judge of iterations for a square linear system Ax = b."""

import math
from typing import Any

from optlib.core import Iterate, Status, Stop
from optlib.core._arrays import Vector, norm
from optlib.core._checks import as_positive
from optlib.core._counted import Function
from optlib.core._driver import Judge

# A residual this many times the first is past any growth that could still turn back.
DIVERGED = 1e30
EXACT = "The equations hold exactly."


class LinearJudge(Judge):
    """Success is ‖b − Ax‖₂ ≤ tol ‖b‖₂, with the product formed afresh.

    `fun` and `optimality` are both ‖b − Ax‖₂. A method that updates its residual
    may yield ``Iterate(x, residual=its norm)`` to save the product. That figure
    only says when to look: it never earns a success, and is never reported.
    If b = 0, the residual at the start stands in for ‖b‖₂.
    """

    exhausted = (
        "Q is not positive definite along a search direction, or rounding hides that "
        "it is. Use optlib.lstsq, or rescale Q and b and raise tol."
    )

    def __init__(
        self, times: Function, b: Vector, tol: float, *, latest_is_best: bool = False
    ) -> None:
        self.times, self.b, self.latest_is_best = times, b, latest_is_best
        self.tol = as_positive("tol", tol)
        self._unit, self._first, self._failed_checks = norm(b), math.nan, 0

    def residual(self, x: Vector) -> Vector:
        return self.b - self.times(x)

    def measure(self, point: Iterate) -> None:
        length = point.notes.get("residual")
        if length is None or length <= self.tol * self._unit:
            claimed, length = length, norm(self.residual(point.x))
            self._failed_checks += claimed is not None
        if math.isnan(self._first):
            self._first, self._unit = length, self._unit or length
        point.fun = point.optimality = length

    def verdict(self, point: Iterate) -> Stop | None:
        length = point.optimality
        if not math.isfinite(length):
            message = "The product A x is NaN or infinite. Check A, and rescale it."
            return Stop(Status.NON_FINITE, message)
        if length <= self.tol * self._unit:
            against = "b" if self.b.any() else "the first residual"
            ratio = length / (self._unit or 1.0)
            message = f"The residual is {ratio:.1e} times as long as {against}."
            return Stop(Status.CONVERGED, message if length else EXACT)
        if length > DIVERGED * self._first:
            message = "The iteration diverges on this matrix. Use optlib.lstsq."
            return Stop(Status.STALLED, message)
        if self._failed_checks > 10:
            cause = "Rounding keeps the true residual above tol."
            return Stop(Status.STALLED, f"{cause} Raise tol, or rescale A.")
        return None

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        if stop.status is Status.CONVERGED:
            return {}
        length = norm(self.residual(point.x))
        return {"fun": length, "optimality": length}
