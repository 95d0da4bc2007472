"""Each unknown is found in its own units, whatever the size of the others."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import Status
from optlib.roots import convergence_order, fixed_point, newton

either = pytest.mark.parametrize("damped", [False, True])
seeds = pytest.mark.parametrize("seed", range(15))


@either
@pytest.mark.parametrize(
    ("fun", "x0"),
    [
        (lambda x: [x[0] - 1e9, x[1] ** 2 + 1e-4], [1e9, 1]),
        (lambda x: [x[0] - 1e13, np.cos(x[1]) + 1.01], [0, 1]),
        (lambda x: [x[0] - 1e9, 1 / x[1]], [1e9, 1e-3]),
        (lambda x: (x - 1e9) ** 2 + 1e-4, 1e9 + 1),
        (lambda x: np.exp(-(x**2)), 0.01),
    ],
    ids=["parabola", "wave", "pole", "offset", "underflow"],
)
def test_newton_finds_no_root_where_there_is_none(fun, x0, damped):
    assert not newton(fun, x0, damped=damped).success


@either
@pytest.mark.parametrize(
    ("fun", "x0", "root"),
    [
        (lambda x: [x[0] - 1e5, np.log(x[1] / 1e-7)], [1e5, 1e-9], [1e5, 1e-7]),
        (lambda x: [x[0] - 1, x[1] - 1e-20], [1, 0], [1, 1e-20]),
        (lambda x: (x - 1) ** 2 * (x + 2), 2, 1),
        (lambda x: x**2, 0, 0),
    ],
)
def test_newton_finds_each_unknown(fun, x0, root, damped):
    result = newton(fun, x0, damped=damped)
    assert result.success
    assert_allclose(result.x, root, rtol=1e-9)


def test_a_root_at_zero_is_found_to_the_rounding_of_its_terms():
    result = newton(lambda x: np.sin(x + np.pi), 0)
    assert result.success and abs(result.x[0]) < 1e-15


def system(seed):
    """A rotation, the units, a solution in those units, and a start."""
    rng = np.random.default_rng(seed)
    turn, unit = np.linalg.qr(rng.normal(size=(4, 4)))[0], 10 ** rng.uniform(-9, 9, 4)
    z = rng.uniform(0.5, 2, 4) * rng.choice([-1, 1], 4)
    return turn, unit, z, unit * (z + 0.2 * rng.normal(size=4))


@seeds
def test_newton_in_any_units(seed):
    turn, unit, z, x0 = system(seed)
    weights = np.geomspace(1e-3, 1e3, 4)

    def fun(x):
        return weights * np.expm1(turn @ (x / unit - z))

    result = newton(fun, x0)
    assert result.success
    assert_allclose(result.x, unit * z, rtol=2e-10)
    assert not newton(lambda x: fun(x) ** [1, 1, 1, 2] + [0, 0, 0, 1], x0).success


@seeds
def test_a_fixed_point_in_any_units(seed):
    turn, unit, z, x0 = system(seed)
    result = fixed_point(lambda x: unit * (z + 0.7 * turn @ np.sin(x / unit - z)), x0)
    assert result.success
    assert_allclose(result.x, unit * z, rtol=1e-9)


@pytest.mark.parametrize("large", [0, 1e9])
def test_a_slow_small_unknown_is_waited_for(large):
    result = fixed_point(lambda x: [x[0] / 2 + 5e8, 0.95 * x[1] + 5e-9], [large, 0])
    assert result.success
    assert_allclose(result.x, [1e9, 1e-7], rtol=2e-10)


@pytest.mark.parametrize(
    ("small", "start"),
    [
        (lambda y: y + 1e-3, 1),
        (lambda y: 2e-13 / y, 1e-7),
        (lambda y: (y + 1) / 2 if y > 1 else y / 2, 3),
    ],
    ids=["drifts", "cycles", "jams"],
)
def test_a_large_unknown_hides_no_failure_of_a_small_one(small, start):
    result = fixed_point(
        lambda x: [x[0] / 2 + 5e8, small(x[1])], [0, start], maxiter=45
    )
    assert result.status is Status.MAX_ITERATIONS


@seeds
def test_the_order_does_not_depend_on_the_units_of_the_error(seed):
    rng = np.random.default_rng(seed)
    order, unit = rng.uniform(1.2, 3), 10 ** rng.uniform(-9, 9)
    found = convergence_order(unit * 0.5 ** (order ** np.arange(5)), floor=0)
    assert_allclose(found, (order, unit ** (1 - order)), rtol=1e-9)
