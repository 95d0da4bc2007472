"""The table of traps and singular minimizers. `python -m benchmarks traps` runs all."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import traps
from benchmarks.trap_problems import MINIMIZERS, TRAPS, TWINS, complex_step, twin
from optlib import minimize
from optlib.constrained import Constraints, constrained_minimizer
from optlib.core import minimizer

CASES = traps.CASES
METHODS = [*traps.UNCONSTRAINED, *traps.CONSTRAINED, "lagrange_newton", *traps.FITS]
METHODS.append("projected_lbfgs")


def each(cases):
    return pytest.mark.parametrize("case", cases, ids=lambda case: case.name)


@minimizer
def stay(f, x):
    yield x


@constrained_minimizer
def stay_inside(f, con, x):
    yield x


@each(CASES)
@pytest.mark.parametrize("kind", TWINS)
def test_the_verdict_on_the_point_itself(case, kind):
    moved = twin(case, kind, seed=1)
    assert moved.is_minimizer(moved.point) == (case in MINIMIZERS)
    for jac in (moved.jac, None):
        results = [stay(moved.fun, moved.point, jac=jac)]
        for limits in traps.LIMITS:
            far = traps.inactive(moved, limits)
            results.append(stay_inside(moved.fun, moved.point, far, jac=jac))
        assert [r.success for r in results] == [case in MINIMIZERS] * 4
        assert not any(r.second_order for r in results)


@each(CASES)
def test_no_method_is_fooled_or_refused(case):
    """The twins and the settings take turns, so that each method meets many."""
    for k, method in enumerate(METHODS, start=CASES.index(case)):
        if options := [s for s in traps.settings(case) if s.method == method]:
            moved, setting = (
                twin(case, TWINS[k % len(TWINS)]),
                options[k % len(options)],
            )
            result = traps.solve(moved, setting, moved.start, maxiter=80)
            assert traps.outcome(moved, result) in ("solved", "no claim"), setting


@each(CASES)
def test_the_default_methods_in_every_setting(case):
    pairs = [("bfgs", "none"), *(("sqp", limits) for limits in traps.LIMITS)]
    moved = twin(case, "plain")
    for pair, exact in itertools.product(pairs, (True, False)):
        result = traps.solve(moved, traps.Setting(*pair, exact), moved.start)
        allowed = ["solved"] if case in MINIMIZERS else ["solved", "no claim"]
        assert traps.outcome(moved, result) in allowed, (pair, exact)


def test_the_table_can_tell_a_false_success_and_a_refusal():
    saddle, line = twin(TRAPS[0], "plain"), twin(MINIMIZERS[2], "plain")
    claim = stay(lambda x: x @ x, saddle.point)
    assert traps.outcome(saddle, claim) == "false success"
    assert traps.outcome(line, stay(lambda x: 0.0, line.point)) == "refused"


@pytest.mark.parametrize("method", ["sqp", "augmented-lagrangian", "l-bfgs"])
@pytest.mark.parametrize("exact", [True, False])
def test_a_bound_close_by_hides_no_trap(method, exact):
    def run(name, bounds):
        (case,) = (case for case in TRAPS if case.name == name)
        jac = case.jac if exact else None
        return minimize(case.fun, case.start, method=method, jac=jac, bounds=bounds)

    curve = run("lower along a curve", (-5, 5))  # On x₂ = 5 the least value is −25/8.
    assert curve.success and curve.fun == pytest.approx(-25 / 8)
    assert not run("asymptote", [(0, None), (None, None)]).success
    assert not run("separable classes", (0, None)).success


@pytest.mark.parametrize("offset", [0.0, 1e-7, 3e-7, 1e-6, 3e-6])
def test_a_minimizer_within_one_step_of_the_differences_is_no_saddle(offset):
    (quartic,) = (case for case in CASES if case.name == "quartic")
    case, setting = twin(quartic, "rescaled"), ("coordinate_descent", "none", False)
    assert traps.solve(case, traps.Setting(*setting), case.start + offset).success


def test_a_gradient_whose_square_underflows_raises_nothing():
    (case,) = (case for case in CASES if case.name == "separable classes")
    setting = traps.Setting("feasible_directions", "none", False)
    assert not traps.solve(case, setting, case.start).success


@pytest.mark.parametrize("edge", [0.0, 10.0])
def test_a_tail_that_shows_only_beside_a_constraint_is_seen(edge):
    (case,) = (case for case in TRAPS if case.name == "asymptote")

    @constrained_minimizer
    def leap(f, con, x, *, to):
        yield np.array([to, 1.0])

    for limits in ({"lower": [edge, None]}, {"g": lambda x: edge - x[0]}):
        for far in np.geomspace(100, 1000, 12):
            result = leap(
                case.fun, [edge, 0], Constraints(**limits), jac=case.jac, to=far
            )
            assert not result.success


@pytest.mark.parametrize("seed", range(6))
def test_a_plateau_beside_a_pole_is_no_minimizer(seed):
    """In rotated variables, the pole at p₂ = 0 spoils the measurement of every axis."""
    (case,) = (case for case in TRAPS if case.name == "parameter without effect")

    @minimizer
    def leap(f, x, *, to):
        yield to

    for height, scale in itertools.product([-6e3, 6e3, 1e5], [1e-3, 1e-2, 0.1, 0.5]):
        moved = twin(
            replace(case, point=[height, scale, case.point[2]]), "rotated", seed
        )
        assert not leap(moved.fun, moved.start, jac=moved.jac, to=moved.point).success


@each([*TRAPS[:4], TRAPS[5], *MINIMIZERS])  # A narrow and distant dip can be missed.
@pytest.mark.parametrize("kind", ["plain", "rotated"])
def test_the_verdict_on_a_curved_surface(case, kind):
    """A new variable is tied to the others, by a constraint whose multiplier is −1."""
    moved = twin(case, kind, seed=2)
    size = 1 + moved.point @ moved.point

    def h(z):
        return z[-1] - z[:-1] @ z[:-1] / size

    def fun(z):
        return moved.fun(z[:-1]) + h(z)

    result = stay_inside(
        fun,
        np.append(moved.point, 1 - 1 / size),
        Constraints(h=h, h_jac=lambda z: complex_step(h, z)),
        jac=lambda z: complex_step(fun, z),
    )
    assert result.success == (case in MINIMIZERS)
