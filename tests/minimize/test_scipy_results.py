"""The same call on SciPy and on optlib, with the result read as SciPy's is."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.optimize import rosen, rosen_der, rosen_hess, rosen_hess_prod
from scipy.sparse.linalg import aslinearoperator

import optlib
from optlib import Status

START = [1.3, 0.8, 0.9, 1.6]
T = np.linspace(0, 3, 12)
DISK = optimize.NonlinearConstraint(
    lambda x: x @ x, -np.inf, 3, jac=lambda x: 2 * x, hess=optimize.BFGS()
)
PLAN = {
    "c": [-3, -2, 1, -1],
    "A_ub": [[1, 1, 0, 0], [1, 0, 2, 0], [0, 1, 0, 1]],
    "b_ub": [4, 5, 30],
    "A_eq": [[1, -1, 1, 0]],
    "b_eq": [1],
    "bounds": [(0, None), (None, 9), (0.5, None), (0, 2)],
}


def misfit(x):
    return x[0] * np.exp(-x[1] * T) - 2 / (1 + T)


def both(name, *args, **keywords):
    return (getattr(home, name)(*args, **keywords) for home in (optlib, optimize))


CALLS = [
    ("minimize", (rosen, START), {"method": method})
    for method in ("Nelder-Mead", "BFGS", "CG", "L-BFGS-B", "SLSQP", "trust-constr")
]
CALLS += [("least_squares", (misfit, [1, 1]), {}), ("linprog", (), PLAN)]


@pytest.mark.parametrize(("name", "args", "keywords"), CALLS)
def test_each_of_scipys_fields_is_there_or_names_its_equivalent(name, args, keywords):
    ours, theirs = both(name, *args, **keywords)
    missing = set(theirs) - set(ours)
    assert not missing or keywords.get("method") == "trust-constr" or name == "linprog"
    for key in missing:
        with pytest.raises(AttributeError, match=f"has no {key}: .+"):
            getattr(ours, key)
        with pytest.raises(KeyError, match=f"has no {key}: .+"):
            ours[key]
        assert key not in ours and ours.get(key, "none") == "none"
    assert ours["x"] is ours.x and dict(ours).keys() == dict(ours.items()).keys()
    for twin in (pickle.loads(pickle.dumps(ours)), copy.deepcopy(ours)):
        assert twin.keys() == ours.keys() and twin.status is ours.status


@pytest.mark.parametrize(
    "program",
    [PLAN, PLAN | {"b_ub": [-40, 5, 30]}, PLAN | {"bounds": (None, None)}],
)
def test_a_status_equals_scipys_integer(program):
    ours, theirs = both("linprog", **program)
    assert ours.status == theirs.status == int(ours.status)
    assert {theirs.status: "found"}[ours.status] and np.int64(
        theirs.status
    ) == ours.status
    assert [s for s in Status if s == theirs.status] == [ours.status]


def test_a_status_has_no_order():
    ours, theirs = both("minimize", rosen, START, options={"maxiter": 2})
    assert ours.status == theirs.status and ours.status != 0
    with pytest.raises(TypeError):
        assert ours.status > 0


@pytest.mark.parametrize("method", ["highs", "highs-ipm"])
def test_the_slacks_and_marginals_of_an_lp(method):
    ours, theirs = both("linprog", **PLAN, method=method)
    for key in ("x", "slack", "con"):
        assert_allclose(ours[key], theirs[key], atol=1e-7)
    for key in ("ineqlin", "eqlin", "lower", "upper"):
        assert theirs[key].marginals.any()
        assert_allclose(ours[key].marginals, theirs[key].marginals, atol=1e-7)
        assert_allclose(ours[key]["residual"], theirs[key].residual, atol=1e-7)


@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), ([0, 0.7], 5), (0, [1.5, 5])])
def test_the_fields_of_a_fit(bounds):
    ours, theirs = both("least_squares", misfit, [1, 1], "2-point", bounds, "trf")
    for key in ("x", "cost", "jac", "grad", "active_mask"):
        assert_allclose(ours[key], theirs[key], atol=1e-4)
    assert_allclose(ours.details["residuals"], theirs.fun, atol=1e-4)


@pytest.mark.parametrize("method", ["bfgs", "cg", "l-bfgs", "sqp"])
@pytest.mark.parametrize("jac", [None, rosen_der])
def test_the_derivatives_are_those_at_the_point_returned(method, jac):
    early = optlib.minimize(rosen, START, (), method, jac, options={"maxiter": 3})
    assert_allclose(early.jac, rosen_der(early.x), atol=1e-3)
    with pytest.raises(AttributeError, match=r"Invert optlib\.calculus\.hessian"):
        assert early.hess_inv
    done = optlib.minimize(rosen, START, method=method, jac=jac)
    inverse = np.linalg.inv(rosen_hess(done.x))
    assert_allclose(done.hess_inv, inverse, rtol=2e-2)
    assert_allclose(done.hess_inv.todense()[1], done.hess_inv([0, 1, 0, 0]))


def test_a_variable_on_its_bound_has_no_part_in_the_inverse_hessian():
    bounds = [(None, 0.9)] + [(None, None)] * 3
    result = optlib.minimize(
        rosen, START, method="L-BFGS-B", jac=rosen_der, bounds=bounds
    )
    inverse = np.linalg.inv(rosen_hess(result.x)[1:, 1:])
    assert_allclose(result.hess_inv, np.pad(inverse, (1, 0)), rtol=1e-3)


def test_multipliers_are_indexed_as_slsqp_has_them():
    constraints = [
        {"type": "ineq", "fun": lambda x: x[0] - 2},
        {"type": "eq", "fun": lambda x: x.sum() - 5},
    ]
    ours, _ = both("minimize", lambda x: x @ x, [0, 0, 0], constraints=constraints)
    assert_allclose(ours.multipliers, [3, 1], atol=1e-6)  # ∇f = 3 ∇h + 1 ∇c.
    assert ours.multipliers[0] == -ours.multipliers.eq[0]


@pytest.mark.parametrize(
    "second",
    [
        {"hess": rosen_hess},
        {"hess": lambda x: aslinearoperator(rosen_hess(x))},
        {"hessp": rosen_hess_prod},
        {"hess": optimize.SR1()},
    ],
)
def test_trust_constr_runs_sqp(second):
    given = {"method": "trust-constr", "jac": rosen_der, "constraints": DISK}
    given |= {"bounds": optimize.Bounds(0, 2), "options": {"gtol": 1e-10}}
    ours, theirs = both("minimize", rosen, START, **given, **second)
    assert ours.method == "sqp" and ours.success and ours.optimality <= 1e-10
    assert_allclose(ours.x, theirs.x, atol=1e-4)
    assert ours.constr_violation < 1e-12
    assert (ours.nhev > 0) != isinstance(second.get("hess"), optimize.SR1)


@pytest.mark.parametrize(
    ("method", "nearest"),
    [
        ("Powell", "nelder-mead"),
        ("TNC", "l-bfgs"),
        ("COBYLA", "sqp"),
        ("COBYQA", "sqp"),
    ],
)
def test_a_method_that_we_lack_names_the_nearest(method, nearest):
    with pytest.raises(ValueError, match=f"the nearest is '{nearest}'"):
        optlib.minimize(rosen, START, method=method)


def test_whole_numbers_are_refused():
    assert optlib.linprog(**PLAN, integrality=[0] * 4, x0=[0] * 4).success
    with pytest.raises(TypeError, match="milp"):
        optlib.linprog(**PLAN, integrality=[0, 1, 0, 0])
