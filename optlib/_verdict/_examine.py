"""The four steps of the verdict, applied to one point."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from optlib._verdict._confirm import confirm
from optlib._verdict._dense import DenseModel
from optlib._verdict._findings import MINIMIZERS, Finding, variables
from optlib._verdict._matrix_free import MatrixFreeModel
from optlib._verdict._model import HIGH_SNR, Model, Problem
from optlib._verdict._probe import Probe
from optlib.core._arrays import EPS, Vector, largest
from optlib.core._checks import as_positive
from optlib.core._differences import LARGE
from optlib.core._scale import MORE_DIGITS, near, relative_distance

# A gain below this part of f may be lost in an f that cancels four digits.
GAIN_RTOL = 1e-12
# No method that compares values sees a gain below this many times their noise. With
# much less, a run would be asked for progress that it cannot measure.
MIN_GAIN_SNR = 20.0
# Along a flat direction the curvature is taken to be this part of the largest one, to
# turn a slope into a distance. Much less would ask for a slope below its rounding.
FLAT_CURVATURE = 1e-5
# Multipliers the first many times the gradient may explain a failure. At the second
# they balance it only by accident. That one denies a success, so it is the higher.
LARGE_DUAL, MAX_DUAL = 1e5, 1e7
# An error in the Jacobian, times the multipliers, must stay below this part of ∇f.
# Near 1, the error alone could balance the gradient.
JAC_RTOL = 0.01
# The floor of a user's tol for constraints: none can be held more tightly than the
# rounding of its terms.
MIN_FEASIBILITY_TOL = 50 * EPS
# A user's tol is eased by this factor where values of f could show no gain. It is the
# ratio of the defaults `invisible` and `acceptable`.
TOL_RELAX_FACTOR = 100
# Differences mislead if values gain this many times less than they promise. A ratio
# near 1 would blame them for any model that is not exact.
SHORTFALL_RATIO = 10

# Up to this many variables the Hessian's n gradients cost less than exploring it.
DENSE_SIZE = 100
# Above this many its eigenvalues cost too much. In between it is formed if the user
# supplies it, or if exact gradients show it to be singular at a point that may pass.
MAX_DENSE_SIZE = 1000
# A constraint within this many times the aim counts as active, so its gap is measured.
# Below 1, a point within the aim of a solution could miss a constraint that binds.
ACTIVE_FACTOR = 10


class Tolerances(NamedTuple):
    """Relative distances to the minimizer, and to the feasible set."""

    aim: float = 1e-7
    acceptable: float = 1e-5  # Once the method can get no closer.
    invisible: float = 1e-3  # Once, moreover, values of f could show no gain.
    feasible: float = 1e-13
    nearly_feasible: float = 1e-10  # Once the method can get no closer.
    gain: float = math.inf  # What Newton's step may still promise, in the units of f.

    def unless(self, tol: float | None, ftol: float | None = None) -> "Tolerances":
        """These, unless the user has set a `tol` or an `ftol`."""
        if ftol:
            return self.unless(tol)._replace(gain=as_positive("ftol", ftol))
        if tol is None:
            return self
        tol = as_positive("tol", tol)
        feasible = max(tol, MIN_FEASIBILITY_TOL)
        return Tolerances(tol, tol, TOL_RELAX_FACTOR * tol, feasible, feasible)


def is_feasible(model: Model, tol: Tolerances, final: bool) -> bool:
    """Whether a small enough change in x would mend each violation."""
    if model.con is None or model.active is None:
        return True
    # An offset in x must add little to what is allowed at the end.
    eased = final * tol.nearly_feasible * near(model.size, model.x, model.problem.start)
    move, J = np.maximum(tol.feasible * model.size, eased), model.active.at.jacobian
    return all(model.con.violations(model.levels) <= np.abs(J) @ move)


def newton_distance(model: Model, tol: Tolerances, final: bool) -> tuple[float, float]:
    """The length of Newton's step, and how many times too long that is."""
    x, step, size = model.x, model.step, model.size
    plain = relative_distance(x, step, size, lenient=True)
    slope = model.flat_slope / (model.terms or 1.0)
    if final:
        allowed = tol.invisible if is_invisible(model) else tol.acceptable
        return plain, max(plain, slope) / allowed
    # Constrained runs aim at a digit more, and hold no small variable to its own size.
    distance = relative_distance(x, step, size, lenient=model.con is not None)
    # A large offset in x must not excuse a gain that is large beside that of the run.
    by_gain = math.sqrt(model.gain / (model.height or 1e-300)) / LARGE
    by_digits = largest(step / (LARGE + MORE_DIGITS * size))
    excess = max(distance, by_gain, by_digits, slope / FLAT_CURVATURE) / tol.aim
    if model.by_values and model.gain <= MIN_GAIN_SNR * model.noise:
        excess = min(excess, max(plain, slope / FLAT_CURVATURE) / tol.acceptable)
    if model.gain > tol.gain and model.gain > MIN_GAIN_SNR * model.noise:
        excess = max(excess, math.sqrt(model.gain / tol.gain))
    return distance, excess


def is_invisible(model: Model) -> bool:
    """Whether values of f could not show what is left to gain."""
    return model.gain <= GAIN_RTOL * abs(model.value) + MIN_GAIN_SNR * model.noise


def differences_mislead(model: Model, tol: Tolerances) -> bool:
    """Whether a short Newton step promises a clear gain, and values do not show it."""
    clear = model.gain > HIGH_SNR * (model.noise + model.grain)
    if not (model.by_values and clear and model.gain <= tol.invisible**2 * model.terms):
        return False
    return model.value - model.newton_point[1] < model.gain / SHORTFALL_RATIO


def is_irregular(model: Model, stationary: bool) -> bool:
    """Whether the multipliers blow up, as where a constraint qualification fails."""
    active, scale = model.active, model.problem.scale
    if active is None or scale is None:
        return False
    # At a cusp the sizes of the point itself would make the constraints look regular.
    at, size = active.at, np.maximum(model.size, scale(model.x))
    loads = np.abs(active.general) @ np.abs(at.jacobian)
    limit = min(MAX_DUAL, JAC_RTOL / active.dependence) if stationary else LARGE_DUAL
    terms = np.abs(at.gradient) + model.gradient_size
    return largest(loads * size) > limit * largest(terms * size)


@dataclass(frozen=True, eq=False)
class Verdict:
    """The outcome of an examination."""

    finding: Finding
    model: Model
    distance: float = math.inf  # The relative length of Newton's step.
    excess: float = math.inf  # How many times too far off x is.
    lower: Vector | None = None  # The point that refutes x.
    lower_value: float = -math.inf
    kinked: bool = False  # Whether f was seen to rise like the distance from x.
    doubted: bool = False  # Whether values of f contradict the user's Hessian.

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
        if self.stationary and model.flat.size:
            flat = variables(model.flat / model.size[:, None])
        shape, many = f"f is almost flat along {flat}", ", so x may be one of many"
        if self.kinked:
            shape, many = "f has a kink at x", ""
        elif self.doubted:
            shape, many = f"Along {flat}, f is no parabola or hess is wrong", ""
        text, distance = self.finding.value, max(self.distance, EPS)
        return text.format(distance=distance, flat=flat, shape=shape, many=many)


def examine(
    problem: Problem,
    x: Vector,
    tol: Tolerances,
    *,
    final: bool,
    earlier: Model | None = None,
) -> Verdict:
    """Test x. `final` says that the method can get no closer."""
    f, within = problem.f, tol.acceptable if final else ACTIVE_FACTOR * tol.aim
    largest_dense = MAX_DENSE_SIZE if f.has_hessian else DENSE_SIZE
    if problem.scale is None and x.size > largest_dense:
        model = MatrixFreeModel(problem, x, within)
        close = model.finite and model.length(model.step) < tol.invisible
        singular = close and model.flat.size
        if not singular or x.size > MAX_DENSE_SIZE or f.by_differences:
            return _by_values(_by_derivatives(model, tol, final))
    if isinstance(earlier, DenseModel) and earlier.serves(x):
        borrowed = DenseModel(problem, x, within, earlier=earlier)
        verdict = _by_derivatives(borrowed, tol, final)
        if verdict.finding is Finding.STRICT or not verdict.stationary:
            return verdict
    return _by_values(_by_derivatives(DenseModel(problem, x, within), tol, final))


def _by_derivatives(model: Model, tol: Tolerances, final: bool) -> Verdict:
    """Steps 1 to 3. `NOT_STRICT` and `NOT_SMOOTH` still await the probe."""
    if not model.finite:
        return Verdict(Finding.NOT_STATIONARY, model)
    if not is_feasible(model, tol, final):
        return Verdict(Finding.INFEASIBLE, model)
    if final and differences_mislead(model, tol):
        model.distrust_derivatives()
    elif final and model.gain < model.noise / HIGH_SNR:
        model.distrust_long_steps(tol.invisible)
    distance, excess = newton_distance(model, tol, final)
    if is_irregular(model, excess <= 1):
        return Verdict(Finding.IRREGULAR, model, distance, max(excess, 2.0))
    if excess > 1:
        return Verdict(Finding.NOT_STATIONARY, model, distance, excess)
    flat = model.flat.size
    smooth = confirm(model)
    doubted = model.f.has_hessian and model.flat.size > flat
    finding = Finding.STRICT if isinstance(model, DenseModel) else Finding.SAMPLED
    if model.flat.size or not smooth:
        finding = Finding.NOT_STRICT if smooth else Finding.NOT_SMOOTH
    return Verdict(finding, model, distance, excess, doubted=doubted)


def _by_values(verdict: Verdict) -> Verdict:
    """Step 4."""
    if not (verdict.stationary and verdict.model.flat.size):
        return verdict
    probe = Probe(verdict.model)
    finding = probe.run()
    if probe.walker.lower is not None:
        lower, value, *_ = probe.walker.lower
        return replace(verdict, finding=finding, lower=lower, lower_value=value)
    if verdict.finding is Finding.NOT_SMOOTH:
        return verdict
    return replace(verdict, finding=finding, kinked=probe.walker.kinked)
