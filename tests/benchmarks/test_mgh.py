import numpy as np
import pytest
import scipy.optimize

import optlib
from benchmarks import mgh, speed_unconstrained
from benchmarks.mgh_problems import PROBLEMS

NAMED = {problem.name: problem for problem in PROBLEMS}


@pytest.mark.parametrize("name", NAMED)
def test_least_squares_confirms_a_listed_minimum(name):
    problem = NAMED[name]
    tight = dict.fromkeys(["ftol", "xtol", "gtol"], 1e-14)
    with np.errstate(all="ignore"):
        fit = scipy.optimize.least_squares(
            problem.r, problem.x0, problem.jacobian, **tight
        )
    assert mgh.has_minimal_value(problem, 2 * fit.cost)


@pytest.mark.parametrize("name", NAMED)
def test_the_gradient_agrees_with_differences(name):
    problem = NAMED[name]
    x = problem.x0 + 0.01
    h = 1e-5 * np.abs(x) * np.random.default_rng(0).normal(size=x.size)
    change = (problem.fun(x + h) - problem.fun(x - h)) / 2
    assert problem.jac(x) @ h == pytest.approx(change, rel=1e-4)


@pytest.mark.parametrize("name", NAMED)
def test_bfgs_solves_it_and_says_so(name):
    run = mgh.run(optlib.minimize, "BFGS", NAMED[name])
    assert run.solved and run.claimed


def test_the_check_refuses_a_saddle_at_a_listed_value():
    run = mgh.run(scipy.optimize.minimize, "BFGS", NAMED["Biggs"])
    assert mgh.has_minimal_value(NAMED["Biggs"], NAMED["Biggs"].fun(run.x))
    assert not run.solved
    assert not mgh.is_minimizer(NAMED["Rosenbrock"], np.array([1.001, 1.002]))


def test_the_speed_benchmark_compares_at_equal_accuracy():
    peer = speed_unconstrained.matched_peer("Nelder-Mead", 1e-6)
    assert np.abs(peer().x - 1).max() <= 1e-6
    fun, x0 = speed_unconstrained.valleys(2)
    assert fun(x0)[0] == pytest.approx(scipy.optimize.rosen(x0))
    np.testing.assert_allclose(fun(x0)[1], scipy.optimize.rosen_der(x0))
