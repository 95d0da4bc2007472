"""The second-order test, and sensitivities."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import problems
from optlib.constrained import Constraints, active_set, second_order_test, sensitivity

SPHERE = {"h": lambda x: x @ x - 1}
AXIS = {"h": lambda x: x[1]}
CASES = {
    "lowest": (lambda x: x[1], [0, -1], SPHERE, "minimizer"),
    "highest": (lambda x: x[1], [0, 1], SPHERE, "not a minimizer"),
    "on a slope": (lambda x: x[1], [0.6, 0.8], SPHERE, "not a minimizer"),
    "outside": (lambda x: x[1], [0, -2], SPHERE, "not a minimizer"),
    "constant on the set": (lambda x: x @ x, [0.6, 0.8], SPHERE, "undecided"),
    "saddle of f": (lambda x: x[0] ** 2 - x[1] ** 2, [0, 0], AXIS, "minimizer"),
    "inflection": (lambda x: x[0] ** 3 + x[1], [0, 0], AXIS, "undecided"),
    "inflection, shifted": (lambda x: (x[0] - 2) ** 3, [2, 0], AXIS, "undecided"),
    "flat maximum": (lambda x: x[1] - x[0] ** 4, [0, 0], AXIS, "undecided"),
    "cusp": (
        lambda x: x[0],
        [0, 0],
        {"h": lambda x: x[0] ** 3 - x[1] ** 2},
        "undecided",
    ),
    "squared": (lambda x: x[0], [0, 0], {"h": lambda x: x[0] ** 2}, "undecided"),
    "repeated": (lambda x: x @ x, [0, 1], {"h": lambda x: x[[1, 1]] - 1}, "minimizer"),
    "wrong sign": (lambda x: x[1], [0, 1], {"g": SPHERE["h"]}, "not a minimizer"),
    "vertex": (lambda x: x.sum() - x @ x, [0, 0], {"g": lambda x: -x}, "minimizer"),
    "degenerate": (
        lambda x: x[0] ** 2 - x[1] ** 2,
        [0, 0],
        {"g": AXIS["h"]},
        "undecided",
    ),
}


@pytest.mark.parametrize(("weight", "unit"), [(1, 1), (1e-9, 1e7), (1e9, 1e-7)])
@pytest.mark.parametrize("name", CASES)
def test_the_verdict_whatever_the_units(name, weight, unit):
    fun, x, parts, kind = CASES[name]
    con = Constraints(**{k: lambda x, c=c: unit * c(x) for k, c in parts.items()})
    test = second_order_test(lambda x: weight * fun(x), x, con)
    assert test.kind == kind
    assert test.regular == (name not in ("cusp", "squared", "repeated"))
    if kind == "minimizer" or name == "degenerate":
        assert test.degenerate == (name == "degenerate")


@pytest.mark.parametrize("length", [1e-6, 1, 1e6])
@pytest.mark.parametrize("k", range(4))
def test_the_reduced_hessian_at_an_eigenvector_holds_the_gaps(k, length):
    M = np.random.default_rng(0).normal(size=(4, 4))
    Q = M + M.T
    values, V = np.linalg.eigh(Q)
    sphere = Constraints(h=lambda x: x @ x - length**2, h_jac=lambda x: 2 * x)
    test = second_order_test(
        lambda x: x @ Q @ x, length * V[:, k], sphere, jac=lambda x: 2 * Q @ x
    )
    assert test.kind == ("minimizer" if k == 0 else "not a minimizer")
    assert_allclose(test.eigenvalues, 2 * np.delete(values - values[k], k), rtol=1e-5)
    assert_allclose(test.tangent.T @ V[:, k], 0, atol=1e-12)


def test_a_zero_that_rounding_has_blurred_is_still_a_zero():
    test = second_order_test(lambda x: x[1], [1e-17, -1], Constraints(**SPHERE))
    assert test.kind == "minimizer"


def test_an_origin_that_rounding_has_blurred_is_still_the_origin():
    test = second_order_test(lambda x: x @ x + x[1], [1e-15, 0], Constraints(**AXIS))
    assert test.kind == "minimizer"


@pytest.mark.parametrize(("power", "kind"), [(2, "minimizer"), (3, "undecided")])
def test_exact_gradients_tell_a_faint_curvature_from_none(power, kind):
    def jac(x):
        return [1e-3 * power * (x[0] - 1) ** (power - 1), 2 * x[1]]

    def fun(x):
        return 1e-3 * (x[0] - 1) ** power + x[1] ** 2

    assert second_order_test(fun, [1, 0], Constraints(upper=5), jac=jac).kind == kind


def test_a_point_beyond_a_bound_is_no_minimizer():
    test = second_order_test(lambda x: x[0], [-1], Constraints(lower=0))
    assert test.reason == "x breaks a constraint"


def test_sensitivities_equal_the_differences_of_solutions():
    def fun(x):
        return np.sum((x - [3, 2, -1, 1]) ** 2) + x[0] * x[1]

    def constraints(c):
        return Constraints(
            h=lambda x: x[0] + np.sin(x[1]) - x[3] - c[0],
            g=lambda x: np.array([x @ x - 2, x[0] - 9]) - c[1:],
            lower=0,
        )

    def solve(c):
        result = active_set(fun, np.full(4, 0.3), constraints(c))
        assert result.success
        return np.append(result.x, result.fun)

    slopes = np.array([(solve(c) - solve(-c)) / 2e-3 for c in 1e-3 * np.eye(3)]).T
    found = sensitivity(fun, solve(np.zeros(3))[:4], constraints(np.zeros(3)))
    assert_allclose(np.vstack([found.x, found.fun]), slopes, atol=1e-4)
    assert found.fun[1] < -0.1 and found.fun[2] == 0


@pytest.mark.parametrize(
    ("fun", "con", "words"),
    [
        (lambda x: x @ x, Constraints(lower=0), "zero multiplier"),
        (lambda x: x @ x, Constraints(h=lambda x: x[[0, 0]]), "dependent"),
        (lambda x: -x @ x, Constraints(**AXIS), "negative eigenvalue"),
        (lambda x: np.nan, Constraints(**AXIS), "fun is NaN"),
    ],
)
def test_sensitivity_names_the_hypothesis_that_fails(fun, con, words):
    with pytest.raises(ValueError, match=words):
        sensitivity(fun, [0, 0], con)


def test_a_rounded_answer_is_told_that_it_is_near_a_minimizer_and_no_other_is():
    p, rounded = problems.ellipsoid_projection(), [0.6818, 0.5173]
    found = second_order_test(p.fun, rounded, p.constraints)
    assert found.kind == "not a minimizer" and "near a minimizer" in found.reason
    tol = float(found.reason.rpartition("tol=")[2])
    assert second_order_test(p.fun, rounded, p.constraints, tol=tol).kind == "minimizer"
    for t in np.linspace(0, 2 * np.pi, 120):
        x = np.array([np.cos(t), np.sin(t) / np.sqrt(2)])
        if "near" in second_order_test(p.fun, x, p.constraints).reason:
            assert np.linalg.norm(x - rounded) < 0.05
