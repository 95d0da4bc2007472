"""The Kuhn–Tucker check at points whose nature is known by hand."""

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from optlib import Status
from optlib.constrained import Constraints, check_kuhn_tucker, constrained_minimizer
from optlib.core import Multipliers
from optlib.core._bounded_lstsq import bounded_lstsq


def distance(x):
    return (x - 1) @ (x - 1)


def ellipse(x):
    return x[0] ** 2 + 2 * x[1] ** 2 - 1


NEAREST, FARTHEST = np.array([0.681831, 0.517256]), np.array([-0.898745, -0.310046])


@pytest.mark.parametrize(
    ("f_unit", "g_unit", "x_unit"),
    [(1, 1, 1), (1e-12, 1e9, 1), (1e12, 1e-9, 1e-7), (1, 1, np.array([1e6, 1e-3]))],
)
@pytest.mark.parametrize(
    ("x", "kind", "holds", "is_minimizer"),
    [
        (NEAREST, "g", True, True),
        (NEAREST, "h", True, True),
        (FARTHEST, "g", False, False),
        (FARTHEST, "h", True, False),
        (1.001 * NEAREST, "g", False, False),
        (0.999 * NEAREST, "g", False, False),
        (np.array([0.68, np.sqrt((1 - 0.68**2) / 2)]), "g", False, False),
    ],
)
def test_verdicts_in_any_units(x, kind, holds, is_minimizer, f_unit, g_unit, x_unit):
    check = check_kuhn_tucker(
        lambda z: f_unit * distance(z / x_unit),
        x * x_unit,
        Constraints(**{kind: lambda z: g_unit * ellipse(z / x_unit)}),
    )
    assert (check.holds, check.is_minimizer) == (holds, is_minimizer)


def test_multipliers_are_found_or_tested():
    two = Constraints(g=lambda x: [x[0] - 5, ellipse(x)])
    check = check_kuhn_tucker(distance, NEAREST, two)
    np.testing.assert_allclose(check.multipliers.ineq, [0, 0.466640], atol=2e-6)
    assert check.active.tolist() == [1] and "0.46663" in repr(check)
    assert "<table" in check._repr_html_()

    def with_multipliers(ineq):
        given = Multipliers(eq=[], ineq=ineq, lower=[0, 0], upper=[0, 0])
        return check_kuhn_tucker(distance, NEAREST, two, multipliers=given)

    assert with_multipliers([0, 0.466640]).holds
    wrong = with_multipliers([-0.1, 0.466640])
    assert not wrong.holds and wrong.kuhn_tucker.sign == 0.1
    assert wrong.kuhn_tucker.stationarity == pytest.approx(0.1, abs=1e-5)
    assert wrong.kuhn_tucker.complementarity == pytest.approx(0.1 * (5 - NEAREST[0]))
    with pytest.raises(ValueError, match="multipliers.ineq has length 1"):
        with_multipliers([1])


def test_a_point_outside_the_bounds():
    check = check_kuhn_tucker(lambda x: np.sqrt(x[0]), -2, Constraints(lower=1))
    assert not check.holds and check.kuhn_tucker.feasibility == 3


def test_a_zero_that_rounding_has_left_behind():
    circle = Constraints(h=lambda x: x @ x - 1)
    for noise in (0, 1e-17, 1e-12, 1e-8, 1e-6):
        assert check_kuhn_tucker(lambda x: x[1], [noise, -1], circle).is_minimizer
        assert not check_kuhn_tucker(lambda x: x[1], [noise, 1], circle).is_minimizer
    assert check_kuhn_tucker(lambda x: x @ x, [1e-14, -1e-19]).is_minimizer


@pytest.mark.parametrize(
    ("fun", "x", "constraints"),
    [
        (lambda x: x[1], [0, 2], Constraints(g=lambda x: 4 - x @ x, lower=0)),
        (lambda x: -np.prod(x), [0, 0, 0], Constraints(lower=0)),
        (np.prod, [0, 0, 0, 0], Constraints(upper=1)),
        (lambda x: x[0] ** 3 + x[1], [0, 0], Constraints(lower=[None, 0])),
    ],
    ids=["zero multiplier", "flat corner", "quartic saddle", "inflection"],
)
def test_degenerate_points_that_are_not_minimizers(fun, x, constraints):
    check = check_kuhn_tucker(fun, x, constraints)
    assert check.holds and not check.is_minimizer


@pytest.mark.parametrize(("tilt", "is_minimizer"), [(0, True), (1, False)])
def test_the_floor_of_a_valley_too_narrow_for_the_hessian(tilt, is_minimizer):
    a, c = np.array([1, 0.37, -0.81]), np.array([0.3, -1.0, 0.6])
    check = check_kuhn_tucker(
        lambda x: 1e19 * (a @ x - 0.56) ** 2 + tilt * (c @ x) ** 2,
        np.ones(3),
        jac=lambda x: 2e19 * (a @ x - 0.56) * a + 2 * tilt * (c @ x) * c,
    )
    assert check.is_minimizer == is_minimizer


def test_negative_curvature_that_leads_outside_is_no_objection():
    check = check_kuhn_tucker(
        lambda x: x @ x + 6 * x[0] * x[1], [0, 0], Constraints(lower=0)
    )
    assert check.is_minimizer


def test_a_method_cannot_pass_off_its_start():
    @constrained_minimizer
    def idle(f, con, x):
        while True:
            yield x

    disk = Constraints(g=ellipse)
    for x0 in ([0, 0], [1, 1]):
        result = idle(distance, x0, disk)
        assert result.status is Status.STALLED and result.nit < 50


@pytest.mark.parametrize("seed", range(20))
def test_bounded_least_squares_against_scipy(seed):
    rng = np.random.default_rng(seed)
    A, b = rng.normal(size=(6, 4)) @ rng.normal(size=(4, 7)), 3 * rng.normal(size=6)
    lower, upper = -rng.choice([0, 0.1, np.inf], 7), rng.choice([0.2, np.inf], 7)
    x = bounded_lstsq(A, b, lower, upper, 1e-12)
    best = lsq_linear(A, b, (lower, upper), method="bvls", tol=1e-13).x
    assert (lower - 1e-15 <= x).all() and (x <= upper + 1e-15).all()
    assert np.linalg.norm(A @ x - b) <= np.linalg.norm(A @ best - b) + 1e-9
