import numpy as np
import pytest

from optlib.core import Objective, Status, Stop
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import first_step

CURVES = {
    "parabola": (lambda a: (a - 3) ** 2, lambda a: 2 * (a - 3)),
    "hump": (lambda a: -a / (a * a + 2), lambda a: (a * a - 2) / (a * a + 2) ** 2),
    "late dip": (
        lambda a: (a + 0.1) ** 5 - 2 * (a + 0.1) ** 4,
        lambda a: 5 * (a + 0.1) ** 4 - 8 * (a + 0.1) ** 3,
    ),
    "ripples": (
        lambda a: (a - 2) ** 2 + np.sin(20 * a) / 10,
        lambda a: 2 * (a - 2) + 2 * np.cos(20 * a),
    ),
    "steep wall": (lambda a: np.exp(5 * a) - 50 * a, lambda a: 5 * np.exp(5 * a) - 50),
    "short domain": (lambda a: -9 * a - np.log(1 - a), lambda a: 1 / (1 - a) - 9),
}


def line(fun, slope, unit=1.0):
    f = Objective(lambda x: unit * fun(x[0]), [0], jac=lambda x: unit * slope(x))
    return f.along(np.zeros(1), np.ones(1))


@pytest.mark.parametrize("curvature", [0.9, 0.1, 0.001])
@pytest.mark.parametrize("trial", [1e-6, 0.1, 1.0, 30.0, 1e4])
@pytest.mark.parametrize("name", CURVES)
def test_the_step_meets_the_strong_conditions_in_any_units(name, trial, curvature):
    fun, slope = CURVES[name]
    with np.errstate(all="ignore"):
        a, *others = (
            wolfe(line(fun, slope, 2.0**power), trial, curvature=curvature)
            for power in (0, -300, 300)
        )
    assert fun(a) <= fun(0) + 1e-4 * a * slope(0)
    assert abs(slope(a)) <= curvature * abs(slope(0))
    assert others == pytest.approx([a, a])


def test_a_good_trial_costs_one_value_and_one_slope():
    phi = line(*CURVES["parabola"])
    assert wolfe(phi, 2.5) == 2.5 and (phi.f.nfev, phi.f.njev) == (2, 2)


def test_a_trial_that_is_too_long_costs_no_slope():
    phi = line(*CURVES["parabola"])
    assert wolfe(phi, 10.0) == pytest.approx(3) and (phi.f.nfev, phi.f.njev) == (3, 2)


def test_slopes_decide_where_values_are_lost_in_rounding():
    phi = line(lambda a: 1e20 + (a - 3) ** 2, CURVES["parabola"][1])
    assert wolfe(phi, 0.01, curvature=0.01) == pytest.approx(3, abs=0.03)


def test_a_kink_yields_its_lowest_trial():
    phi = line(lambda a: abs(a - np.pi), lambda a: np.sign(a - np.pi))
    assert wolfe(phi) == pytest.approx(np.pi, abs=1e-4)


@pytest.mark.parametrize(
    ("fun", "slope", "status"),
    [
        (lambda a: -a, lambda a: -np.ones(1), Status.UNBOUNDED),
        (lambda a: a, lambda a: np.ones(1), Status.STALLED),
        (lambda a: 1 + a, lambda a: -np.ones(1), Status.STALLED),
    ],
)
def test_a_hopeless_line_ends_the_run(fun, slope, status):
    phi = line(fun, slope)
    with pytest.raises(Stop) as caught:
        wolfe(phi)
    assert caught.value.status is status and phi.f.nfev < 100


def test_the_constants_must_be_in_order():
    with pytest.raises(ValueError, match="decrease < curvature"):
        wolfe(line(*CURVES["parabola"]), decrease=0.5, curvature=0.1)


def test_the_first_move_ignores_the_length_of_the_direction():
    x, d = np.array([3.0, 4.0]), np.array([1.0, 0.0])
    for unit in (1e-200, 1.0, 1e200):
        assert first_step(x, unit * d) * unit == pytest.approx(2.5)
        assert first_step(0 * x, unit * d) * unit == pytest.approx(1)
