"""The simplex methods, and the judge that has no derivatives."""

import itertools
import math

import numpy as np
import pytest
import scipy.optimize
from numpy.testing import assert_allclose

from optlib import Status, problems
from optlib.unconstrained import nelder_mead, reflecting_simplex

ROSENBROCK, QUARTIC = problems.rosenbrock(), problems.quartic()
MCKINNON_SIMPLEX = [[0, 0], [1, 1], [(1 + 33**0.5) / 8, (1 - 33**0.5) / 8]]


def mckinnon(power, right, left):
    def fun(x):
        return (right if x[0] > 0 else left) * abs(x[0]) ** power + x[1] + x[1] ** 2

    return fun


def volume(simplex):
    return abs(np.linalg.det(simplex[1:] - simplex[0]))


@pytest.mark.parametrize("n", [1, 2, 5])
def test_the_reflecting_simplex_stays_regular_and_stalls(n):
    target = np.arange(n) + 3.3
    result = reflecting_simplex(lambda x: np.sum((x - target) ** 2), [0] * n, edge=0.5)
    for simplex in result.history["simplex"]:
        edges = [np.linalg.norm(a - b) for a, b in itertools.combinations(simplex, 2)]
        assert_allclose(edges, 0.5)
    assert result.status is Status.STALLED and "flips" in result.message
    assert 1e-3 < np.linalg.norm(result.x - target) < 0.5 * n


def test_a_reflecting_simplex_that_lands_on_the_minimizer_succeeds():
    assert reflecting_simplex(lambda x: (x[0] - 4) ** 2, 0).success


def test_the_moves_are_those_of_scipy_in_the_plane():
    simplex = [[-1.9, 2], [-1.7, 2.1], [-1.8, 2.3]]
    ours = nelder_mead(ROSENBROCK.fun, simplex[0], initial_simplex=simplex, maxiter=60)
    theirs = []
    scipy.optimize.minimize(
        ROSENBROCK.fun,
        simplex[0],
        method="Nelder-Mead",
        callback=lambda x: theirs.append(x.copy()),
        options={"initial_simplex": simplex},
    )
    assert_allclose(ours.history.x[1:], theirs[:60], atol=1e-9)


def test_each_move_changes_the_volume_by_its_factor():
    def rough(x):
        return x @ x + np.sin(9 * x[0]) * np.sin(7 * x[1])

    factors = {"reflect": 1, "expand": 2, "shrink": 0.25}
    factors |= {"contract inside": 0.5, "contract outside": 0.5}
    seen = set()
    for x0 in np.random.default_rng(0).uniform(1, 5, (15, 2)):
        history = nelder_mead(rough, x0, maxiter=25).history
        volumes, moves = list(map(volume, history["simplex"])), history["move"][1:]
        ratios = np.divide(volumes[1:], volumes[:-1])
        assert_allclose(ratios, [factors[move] for move in moves], rtol=1e-6)
        assert (np.diff(history.fun) <= 0).all()
        seen.update(moves)
    assert seen == set(factors)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e9])
@pytest.mark.parametrize("units", [(1, 1), (1e-9, 1e-9), (1e-6, 1e6)])
@pytest.mark.parametrize("x0", [(-1.2, 1), (0, 0)])
def test_units_do_not_matter(unit, units, x0):
    start = np.multiply(x0, units)
    result = nelder_mead(lambda x: unit * ROSENBROCK.fun(x / units), start)
    assert result.success and "No derivatives" in result.message
    assert_allclose(result.x, units, rtol=1e-5)


@pytest.mark.parametrize("shape", [(1, 15, 150), (2, 6, 360), (3, 6, 2400)])
def test_mckinnons_trap_is_escaped(shape):
    result = nelder_mead(mckinnon(*shape), [0, 0], initial_simplex=MCKINNON_SIMPLEX)
    assert (result.history["move"][1:40] == "contract inside").all()
    assert result.success
    assert_allclose(result.x, [0, -0.5], atol=1e-4)


@pytest.mark.parametrize(
    ("fun", "x0", "minimum"),
    [
        (lambda x: np.cos(x), 0, -1),
        (lambda x: x[0] ** 2 - x[1] ** 2 + x[1] ** 4, (0, 0), -0.25),
        (lambda x: x[0] - math.log(x[0]), 10, 1),
        (lambda x: abs(x[0]), 1.1, 0),
        (lambda x: x @ x, (0, 0), 0),
        (lambda x: (x[0] - 1) ** 2, (3, 2), 0),
        (lambda x: (x[0] + x[1] - 1) ** 2, (3, 2), 0),
        (lambda x: 1 + np.sum(x**4), (3, 2), 1),
        (ROSENBROCK.fun, (1e-12, 1e-30), 0),
        (scipy.optimize.rosen, np.zeros(6), 0),
        (QUARTIC.fun, QUARTIC.x0, -343),
    ],
)
def test_awkward_starts_and_minimizers(fun, x0, minimum):
    result = nelder_mead(fun, x0)
    assert result.success and result.fun == pytest.approx(minimum, abs=1e-10)


@pytest.mark.parametrize(
    ("fun", "status", "words"),
    [
        (lambda x: x[0] + x[1], Status.UNBOUNDED, "no minimum"),
        (lambda x: np.nan, Status.NON_FINITE, r"x = [3, 2]"),
        (lambda x: np.inf, Status.NON_FINITE, "fun"),
        (lambda x: 1.0, Status.STALLED, "flat"),
        (lambda x: 1 + np.exp(-x[0]) + x[1] ** 2, Status.STALLED, "flat"),
        (lambda x: 1e16 + ROSENBROCK.fun(x), Status.STALLED, "flat"),
        (lambda x: x @ x if x[0] + 2 * x[1] > 1 else np.nan, Status.STALLED, "edge"),
        (lambda x: x @ x if x[0] + 2 * x[1] > 1 else 1e10, Status.STALLED, "jumps"),
    ],
)
def test_no_success_without_evidence(fun, status, words):
    result = nelder_mead(fun, [3, 2])
    assert result.status is status and words in result.message


@pytest.mark.parametrize("n", [2, 3, 6])
@pytest.mark.parametrize(("power", "steepness"), [(1, 1), (1, 100), (2, 1e7)])
def test_the_judge_finds_a_way_down_that_no_axis_shows(n, power, steepness):
    rng = np.random.default_rng(n)
    for _ in range(4):
        axes, best = np.linalg.qr(rng.normal(size=(n, n)))[0], rng.uniform(1, 2, n)

        def fun(x, axes=axes, best=best):
            *across, along = axes @ (x - best)
            return 1 + steepness * np.sum(np.abs(across) ** power) + along**2

        def collapsed_at(x, fun=fun):
            simplex = np.vstack([x, x + 1e-12 * np.eye(n)])
            return nelder_mead(fun, x, initial_simplex=simplex, maxiter=2)

        x = best + 0.01 * axes[-1]
        refuted = collapsed_at(x)
        assert refuted.history.restarts == [2] and refuted.fun < fun(x) - 1e-9
        assert collapsed_at(best).success


@pytest.mark.parametrize("order", [1, np.inf])
def test_functions_with_creases_are_minimized(order):
    rng = np.random.default_rng(1)
    for n in (2, 3, 5):
        A, best = rng.normal(size=(2 * n, n)), rng.normal(size=n)
        result = nelder_mead(
            lambda x, A=A, best=best: np.linalg.norm(A @ (x - best), order), np.ones(n)
        )
        assert result.success
        assert_allclose(result.x, best, atol=1e-5)


def test_shared_memory_counts_and_unused_gradients():
    calls = []

    def overwriting(x):
        value = ROSENBROCK.fun(x)
        calls.append(value)
        x[:] = 0
        return value

    x0 = ROSENBROCK.x0.copy()
    result = nelder_mead(overwriting, x0, jac=ROSENBROCK.jac)
    clean = nelder_mead(ROSENBROCK.fun, x0)
    assert np.array_equal(result.history["simplex"], clean.history["simplex"])
    assert np.array_equal(result.history.x[0], ROSENBROCK.x0)
    assert (result.nfev, result.njev, result.fun) == (len(calls), 0, min(calls))


def test_tolerances():
    p = ROSENBROCK
    loose = nelder_mead(p.fun, p.x0, tol=1e-3)
    tight = nelder_mead(p.fun, p.x0, jac=p.jac, tol=1e-12, gtol=1e-8)
    assert loose.success and tight.success and loose.nfev < tight.nfev
    assert_allclose(loose.x, 1, atol=1e-2)
    assert_allclose(tight.x, 1, atol=1e-10)
    assert not nelder_mead(p.fun, p.x0, jac=p.jac, tol=1e-3, gtol=1e-8).success


def test_wrong_input_is_named():
    with pytest.raises(ValueError, match="initial_simplex is flat"):
        nelder_mead(QUARTIC.fun, [0, 0], initial_simplex=[[0, 0], [1, 1], [2, 2]])
    with pytest.raises(ValueError, match=r"expected shape \(3, 2\)"):
        nelder_mead(QUARTIC.fun, [0, 0], initial_simplex=np.eye(2))
    with pytest.raises(ValueError, match="limit of 200; use bfgs"):
        nelder_mead(np.sum, np.zeros(10**6))
    with pytest.raises(ValueError, match="edge is 0"):
        reflecting_simplex(QUARTIC.fun, [0, 0], edge=0)
