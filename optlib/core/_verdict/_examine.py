"""The four steps of the verdict, applied to one point."""

import math
from dataclasses import dataclass, replace

from optlib.core._arrays import EPS, Vector
from optlib.core._verdict._confirm import confirm
from optlib.core._verdict._dense import DenseModel
from optlib.core._verdict._findings import MINIMIZERS, Finding, variables
from optlib.core._verdict._first_order import (
    Tolerances,
    differences_mislead,
    infeasibility,
    is_invisible,
    is_irregular,
    is_on_a_wall,
    newton_distance,
)
from optlib.core._verdict._matrix_free import MatrixFreeModel
from optlib.core._verdict._model import CLEAR, Model, Problem
from optlib.core._verdict._probe import Probe

# Up to this many variables the Hessian's n gradients cost less than exploring it.
ALWAYS_DENSE = 100
# Above this many its eigenvalues cost too much. In between it is formed if the user
# supplies it, or if exact gradients show it to be singular at a point that may pass.
NEVER_DENSE = 1000
# A step this many times too long is reported where x must go on for another reason.
NOT_YET = 10.0
# A constraint within this many times the aim counts as active, so its gap is measured.
ACTIVE_WITHIN = 10


@dataclass(frozen=True, eq=False)
class Verdict:
    """The outcome of an examination."""

    finding: Finding
    model: Model
    distance: float = math.inf  # The relative length of Newton's step.
    excess: float = math.inf  # How many times too far off x is.
    lower: Vector | None = None  # The point that refutes x.
    lower_value: float = -math.inf

    def could_improve(self, tol: Tolerances) -> bool:
        """Whether x is short of the aim, by a gain that values of f would show."""
        return self.distance > tol.aim and not is_invisible(self.model)

    def with_finding(self, finding: Finding) -> "Verdict":
        return replace(self, finding=finding)

    @property
    def success(self) -> bool:
        return self.finding in MINIMIZERS

    @property
    def stationary(self) -> bool:
        return self.excess <= 1

    @property
    def message(self) -> str:
        model, flat = self.model, ""
        if self.stationary:
            flat = variables(model.flat / model.size[:, None])
        return self.finding.value.format(distance=max(self.distance, EPS), flat=flat)


def examine(
    problem: Problem,
    x: Vector,
    tol: Tolerances,
    *,
    final: bool,
    earlier: Model | None = None,
) -> Verdict:
    """Test x. `final` says that the method can get no closer."""
    f, within = problem.f, tol.acceptable if final else ACTIVE_WITHIN * tol.aim
    largest_dense = NEVER_DENSE if f.has_hessian else ALWAYS_DENSE
    if problem.con is None and x.size > largest_dense:
        model = MatrixFreeModel(problem, x)
        singular = (
            model.finite
            and model.flat.size
            and model.length(model.step) < tol.invisible
        )
        if not singular or x.size > NEVER_DENSE or f.by_differences:
            return _by_values(_by_derivatives(model, tol, final))[0]
    if isinstance(earlier, DenseModel) and earlier.serves(x):
        borrowed = DenseModel(problem, x, within, earlier=earlier)
        verdict = _by_derivatives(borrowed, tol, final)
        if verdict.finding is Finding.STRICT or not verdict.stationary:
            return verdict
    for precise in (False, True):
        dense = DenseModel(problem, x, within, precise=precise)
        verdict, doubtful = _by_values(_by_derivatives(dense, tol, final))
        if not doubtful or x.size > ALWAYS_DENSE:
            break
    return verdict


def _by_derivatives(model: Model, tol: Tolerances, final: bool) -> Verdict:
    """Steps 1 to 3. `NOT_STRICT` and `NOT_SMOOTH` still await the probe."""
    if not model.finite:
        return Verdict(Finding.NOT_STATIONARY, model)
    if infeasibility(model) > (tol.nearly_feasible if final else tol.feasible):
        return Verdict(Finding.INFEASIBLE, model)
    if final and differences_mislead(model, tol):
        model.distrust_derivatives()
    elif final and model.gain < model.noise / CLEAR:
        model.distrust_long_steps(tol.invisible)
    distance, excess = newton_distance(model, tol, final)
    if is_irregular(model, excess <= 1):
        return Verdict(Finding.IRREGULAR, model, distance, max(excess, 2.0))
    if excess > 1:
        return Verdict(Finding.NOT_STATIONARY, model, distance, excess)
    smooth = confirm(model)
    if (model.flat.size or (final and model.by_values)) and is_on_a_wall(model, final):
        return Verdict(Finding.NOT_STATIONARY, model, distance, NOT_YET)
    finding = Finding.STRICT if isinstance(model, DenseModel) else Finding.SAMPLED
    if model.flat.size or not smooth:
        finding = Finding.NOT_STRICT if smooth else Finding.NOT_SMOOTH
    return Verdict(finding, model, distance, excess)


def _by_values(verdict: Verdict) -> tuple[Verdict, bool]:
    """Step 4, and whether a more precise Hessian might change its outcome."""
    if not (verdict.stationary and verdict.model.flat.size):
        return verdict, False
    probe = Probe(verdict.model)
    finding = probe.run()
    if probe.walker.lower is not None:
        lower, value, *_ = probe.walker.lower
        return replace(verdict, finding=finding, lower=lower, lower_value=value), False
    if verdict.finding is Finding.NOT_SMOOTH:
        return verdict, False
    return verdict.with_finding(finding), probe.doubtful
