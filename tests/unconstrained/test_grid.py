"""Every method on every example problem, with every line search."""

import functools
import inspect

import numpy as np
import pytest

from optlib import Status, linesearch, problems, unconstrained
from optlib.problems import Problem


def random_quadratic():
    rng = np.random.default_rng(0)
    V, _ = np.linalg.qr(rng.normal(size=(5, 5)))
    return problems.quadratic(V * [1, 2, 3, 5, 8] @ V.T, rng.normal(size=5))


PROBLEMS = {
    "cubic": problems.cubic(),
    "quadratic": random_quadratic(),
    "quartic": problems.quartic(),
    "rosenbrock": problems.rosenbrock(),
}
SEARCHES = ["exact", "backtracking", "armijo", "goldstein", "wolfe"]

# Each method's function, and the options that make the variant.
METHODS = {
    "steepest descent": ("steepest_descent", {}),
    "cyclic coordinates": ("coordinate_descent", {}),
    "Gauss-Southwell": ("coordinate_descent", {"rule": "gauss-southwell"}),
    "Newton": ("newton", {}),
    **{
        f"Newton, {kind}": (
            "newton",
            {"direction": getattr(unconstrained, f"{kind}_direction")},
        )
        for kind in ("shifted", "cholesky", "replaced")
    },
    "Polak-Ribiere": ("conjugate_gradient", {}),
    "Fletcher-Reeves": ("conjugate_gradient", {"beta": unconstrained.fletcher_reeves}),
    "PARTAN": ("partan", {}),
    "rank one": ("quasi_newton", {"update": unconstrained.rank_one_update}),
    "DFP": ("dfp", {}),
    "BFGS": ("bfgs", {}),
    "self-scaled BFGS": ("bfgs", {"scaling": "always"}),
    "Broyden": ("broyden", {}),
    "L-BFGS": ("lbfgs", {}),
    "subspace Newton": ("subspace_newton", {}),
    **{
        f"trust region, {kind}": (
            "trust_region",
            {"step": getattr(unconstrained, f"{kind}_step")},
        )
        for kind in ("exact", "dogleg", "steihaug")
    },
    "Newton-CG": ("newton_cg", {}),
    "Nelder-Mead": ("nelder_mead", {}),
}
# Their rate depends on the condition number, which is 2508 on Rosenbrock's function.
LINEAR = {"steepest_descent", "coordinate_descent", "subspace_newton"}
# These have no safeguard, so they are held only to an honest verdict.
UNGUARDED = {
    "pure Newton": (
        "newton",
        {"direction": unconstrained.newton_direction, "search": None},
    ),
    "CG with Hessians": ("hessian_conjugate_gradient", {}),
    "basic simplex": ("reflecting_simplex", {}),
}


def solver(name: str, options: dict, p: Problem):
    if name == "subspace_newton":
        options = {"basis": np.eye(p.x0.size)[:, -1:]}
    return functools.partial(getattr(unconstrained, name), p.fun, p.x0, **options)


def parameters(name):
    return inspect.signature(getattr(unconstrained, name)).parameters


def check(method, problem, **options):
    """Run one cell of the grid, and hold the result against the known answer."""
    p, name = PROBLEMS[problem], METHODS[method][0]
    too_slow = problem == "rosenbrock" and name in LINEAR
    # Backtracking spoils conjugacy, and CG then takes thousands of steps on Rosenbrock.
    result = solver(*METHODS[method], p)(maxiter=30 if too_slow else 20000, **options)
    if too_slow:
        assert result.status is Status.MAX_ITERATIONS
        assert result.fun < p.fun(p.x0) / 10
    else:
        assert result.success, result.message
        np.testing.assert_allclose(result.x, p.solution, rtol=2e-5)
    values = result.history.fun
    assert len(values) == result.nit + 1 and result.fun == p.fun(result.x)
    assert np.all(np.diff(values) <= 1e-12 * np.abs(values[1:]))


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize(
    "method", [m for m, (name, _) in METHODS.items() if "search" in parameters(name)]
)
def test_with_every_search(method, problem, search):
    p = PROBLEMS[problem]
    check(method, problem, jac=p.jac, hess=p.hess, search=getattr(linesearch, search))


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("method", METHODS)
def test_with_the_default_search_and_no_derivatives(method, problem):
    check(method, problem)


@pytest.mark.parametrize("problem", PROBLEMS)
@pytest.mark.parametrize("method", UNGUARDED)
def test_an_unguarded_method_succeeds_only_at_the_minimizer(method, problem):
    p = PROBLEMS[problem]
    result = solver(*UNGUARDED[method], p)(jac=p.jac, hess=p.hess, maxiter=200)
    assert not result.success or np.allclose(result.x, p.solution, rtol=2e-5)
    assert result.fun <= p.fun(p.x0)


@pytest.mark.parametrize("method", METHODS)
def test_no_success_on_a_plateau_of_the_deal_grove_fit(method):
    p = problems.deal_grove()
    result = solver(*METHODS[method], p)(jac=p.jac, maxiter=100)
    assert not result.success or np.allclose(result.x, p.truth, rtol=1e-4)
    assert result.fun < p.fun(p.x0)
