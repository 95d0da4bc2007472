"""SciPy's options are honored, accepted, or refused with what to use instead."""

import inspect

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.optimize import rosen, rosen_der

import optlib
from optlib import Status

START = [-1.2, 1.0]
METHODS = ["Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "SLSQP", "trust-constr"]
ARGUMENTS = {"args", "jac", "hess", "hessp", "bounds", "constraints", "callback"}


def run(method, fun=rosen, x0=START, *, jac=None, bounds=None, **options):
    return optlib.minimize(fun, x0, (), method, jac, bounds=bounds, options=options)


def recorded(fun):
    def call(x):
        call.points.append(x.copy())
        return fun(x)

    call.points = []
    return call


def defaults(method):
    """Each option of the function behind SciPy's `method`, at its default."""
    name = {"trust-constr": "trustregion_constr"}.get(method, method.replace("-", ""))
    behind = getattr(optimize._minimize, f"_minimize_{name.lower()}")
    parameters = inspect.signature(behind).parameters.values()
    given = {p.name: p.default for p in parameters if p.default is not p.empty}
    return {
        k: v for k, v in given.items() if k not in ARGUMENTS and type(v) is not object
    }


@pytest.mark.parametrize("method", METHODS)
def test_every_option_is_accepted_at_its_default(method):
    options = defaults(method)
    assert len(options) > 5
    result = run(method, **options)
    assert result.success
    assert_allclose(result.x, 1, atol=1e-4)


@pytest.mark.parametrize("method", [*METHODS, "Powell", "TNC", "COBYLA", "Newton-CG"])
def test_no_option_of_scipys_is_answered_with_a_guess(method):
    names = defaults(method)
    assert len(names) > 4
    for name in names:
        for ours in ("bfgs", "sqp", "nelder-mead"):
            try:
                run(ours, **{"maxiter": 1, name: 0.37})
            except (TypeError, ValueError) as error:
                assert name in str(error) and "unknown" not in str(error)


@pytest.mark.parametrize(
    ("method", "option", "instead"),
    [
        ("BFGS", {"xrtol": 1e-3}, "use tol"),
        ("BFGS", {"hess_inv0": np.eye(2)}, "rescale"),
        ("BFGS", {"norm": 1}, "2-norm"),
        ("BFGS", {"xatol": 1e-9}, "use tol"),
        ("BFGS", {"finite_diff_rel_step": 1e-3}, "use eps"),
        ("Nelder-Mead", {"xtol": 1e-3}, "xatol"),
        ("Nelder-Mead", {"ftol": 1e-3}, "fatol"),
        ("SLSQP", {"c2": 0.5}, "line search"),
        ("trust-constr", {"barrier_tol": 1e-3}, "use tol"),
    ],
)
def test_what_could_change_the_answer_is_refused(method, option, instead):
    with pytest.raises(TypeError, match=f"(?s){next(iter(option))}=.*{instead}"):
        run(method, **option)


@pytest.mark.parametrize("xatol", [1e-2, 1e-6, 1e-11])
@pytest.mark.parametrize("fatol", [1.0, 1e-14])
def test_the_simplex_ends_within_xatol_and_fatol(xatol, fatol):
    def far(x):  # An absolute distance is then far from a relative one.
        return rosen(x - 999)

    result = run("Nelder-Mead", far, [998, 1000], xatol=xatol, fatol=fatol)
    simplices, values = result.history["simplex"], result.history["values"]
    within = np.abs(simplices - simplices[:, :1]).max(axis=(1, 2)) <= xatol
    within &= np.ptp(values, axis=1) <= fatol
    ends = [k - 1 for k in result.history.restarts] + [result.nit]
    assert result.success and within.argmax() == ends[0] and within[ends].all()
    assert np.array_equal(result.final_simplex[0], simplices[-1])
    assert_allclose(result.x, 1000, atol=2 * xatol + 1e-7, rtol=0)


def test_a_loose_simplex_that_stops_short_is_restarted_more_tightly():
    given = {"x0": [1.3, 0.7, 0.8, 1.9, 1.2], "maxiter": np.inf}
    loose = run("Nelder-Mead", xatol=1e-2, fatol=1e-2, **given)
    assert loose.success and loose.history.restarts
    assert_allclose(loose.x, 1, atol=1e-2)


def test_plain_nelder_mead_takes_scipys_steps():
    simplex = np.random.default_rng(0).normal(size=(5, 4))
    options = {"initial_simplex": simplex, "return_all": True, "maxiter": 40}
    for adaptive in (False, True):
        ours, theirs = (
            home.minimize(
                rosen,
                simplex[0],
                method="Nelder-Mead",
                options=options | {"adaptive": adaptive},
            )
            for home in (optlib, optimize)
        )
        assert_allclose(ours.allvecs[1:39], theirs.allvecs[1:39])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bounds", [None, (-2, 0.9)])
@pytest.mark.parametrize("name", ["maxfev", "maxfun"])
def test_a_limit_on_calls_is_never_passed(method, bounds, name):
    bounds = None if method in ("BFGS", "CG") else bounds
    needed = run(method, bounds=bounds).nfev
    for limit in (25, needed // 2, needed - 9):
        fun = recorded(rosen)
        result = run(method, fun, bounds=bounds, **{name: limit})
        assert result.nfev == len(fun.points) == limit
        assert result.fun == rosen(result.x) < rosen(START)
        assert result.status == 1 or (result.success and limit == needed - 9)
    assert run(method, bounds=bounds, **{name: needed}).success


@pytest.mark.parametrize("method", ["BFGS", "CG", "L-BFGS-B", "SLSQP"])
def test_eps_is_the_first_step_of_the_differences_and_spoils_no_answer(method):
    fun = recorded(rosen)
    result = run(method, fun, eps=1e-3)
    assert_allclose(np.array(fun.points[1:3]) - START, 1e-3 * np.eye(2))
    assert result.success
    assert_allclose(result.x, 1, atol=1e-5)


def test_eps_steps_over_rounded_values():
    def coarse(x):
        return float(np.sum((x.round(3) - 5) ** 2))

    assert run("L-BFGS-B", coarse, [1, 2], bounds=(0, 9), eps=0.01).fun < 1e-3


@pytest.mark.parametrize("method", ["BFGS", "L-BFGS-B", "SLSQP"])
def test_ftol_is_a_further_aim(method):
    def steep(x):
        return 1e12 * np.sum((x - 1) ** 2 * [1, 30] + (x - 1) ** 4)

    loose, tight = (
        optlib.minimize(steep, [3, -2], method=method, tol=1e-2, options=options)
        for options in ({}, {"ftol": 1e-3})
    )
    assert loose.success and tight.success and tight.fun < 2e-3 < loose.fun


def test_a_tolerance_of_zero_switches_its_test_off():
    assert run("L-BFGS-B", ftol=0, gtol=0).nit == run("L-BFGS-B").nit


@pytest.mark.parametrize("method", ["BFGS", "CG"])
def test_each_step_meets_the_wolfe_conditions_for_c1_and_c2(method):
    path = run(method, jac=rosen_der, c1=0.01, c2=0.05, maxiter=10).history.x
    for x, step in zip(path, np.diff(path, axis=0), strict=False):
        assert rosen(x + step) <= rosen(x) + 0.01 * rosen_der(x) @ step
        assert abs(rosen_der(x + step) @ step) <= -0.05 * rosen_der(x) @ step


@pytest.mark.parametrize("bounds", [None, (-2, 0.9)])
def test_maxcor_is_the_memory(bounds):
    paths = [
        run("L-BFGS-B", bounds=bounds, **option).history.x.tolist()
        for option in ({"maxcor": 1}, {"memory": 1}, {})
    ]
    assert paths[0] == paths[1] != paths[2]


def test_what_is_asked_for_is_printed(capsys):
    run("trust-constr", verbose=1)
    optlib.linprog([1], options={"disp": True, "presolve": False})
    optlib.least_squares(np.sin, 1, verbose=2, x_scale="jac", tr_solver="lsmr")
    run("SLSQP", iprint=2, disp=False)
    assert capsys.readouterr().out.count("CONVERGED") == 3


def test_the_options_of_linprog():
    program = [-1, -1], [[1, 2], [3, 1]], [4, 6]
    assert optlib.linprog(*program, options={"maxiter": 1}).status == 1
    usual = {"presolve": True, "primal_feasibility_tolerance": 1e-7, "bland": True}
    assert optlib.linprog(*program, options=usual).success
    with pytest.raises(TypeError, match="use maxiter"):
        optlib.linprog(*program, options={"time_limit": 5})
    with pytest.raises(TypeError, match="Did you mean 'maxiter'"):
        optlib.linprog(*program, options={"max_iter": 5})


def test_least_squares_takes_every_default_of_scipys():
    parameters = inspect.signature(optimize.least_squares).parameters.values()
    given = {p.name: p.default for p in parameters if p.default is not p.empty}
    assert optlib.least_squares(np.sin, 1, **given).success
    with pytest.raises(TypeError, match="pass jac"):
        optlib.least_squares(np.sin, 1, diff_step=0.1)


def test_scipys_other_callbacks():
    costs = []

    def newer(intermediate_result):
        costs.append(intermediate_result.cost)

    fit = optlib.least_squares(np.arctan, 2, loss="cauchy", callback=newer)
    assert costs == fit.history.fun[1:].tolist()
    stopped = optlib.minimize(
        rosen, START, method="trust-constr", callback=lambda x, state: state.nit == 3
    )
    assert (stopped.status, stopped.nit) == (Status.INTERRUPTED, 3)


def test_a_foreign_method_gets_its_options_as_they_are():
    def foreign(fun, x0, **options):
        return options

    assert run(foreign, eps=2, maxfev=3) == {"eps": 2, "maxfev": 3}
