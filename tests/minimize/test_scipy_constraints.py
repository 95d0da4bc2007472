"""SciPy's ways of stating constraints, each against SciPy or a closed form."""

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from optlib import Status, minimize
from optlib.constrained import Constraints

METHODS = ["sqp", "augmented-lagrangian"]


def distance(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2


BUDGETS = [
    {"type": "ineq", "fun": lambda x: 2 - x.sum()},
    [{"type": "INEQ", "fun": lambda x, b: b - x.sum(), "args": [2]}],
    ({"type": "ineq", "fun": lambda x: 2 - x.sum(), "jac": lambda x: [-1, -1]},),
    LinearConstraint([1, 1], ub=2),
    LinearConstraint(sparse.csr_array([[-1, -1]]), -2, np.inf),
    NonlinearConstraint(np.sum, -np.inf, 2),
    Constraints(g=lambda x: x.sum() - 2),
]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", BUDGETS)
def test_every_spelling_of_one_inequality_has_one_answer(budget, method):
    result = minimize(
        distance, [0, 0], method=method, constraints=budget, bounds=(0, 9)
    )
    assert result.success, result.message
    np.testing.assert_allclose(result.x, [0.5, 1.5], atol=1e-5)
    np.testing.assert_allclose(result.multipliers.ineq, [1], atol=1e-4)


def test_multipliers_follow_the_rows_with_the_lower_limit_first():
    rows = LinearConstraint(np.eye(3), [1, 2, -5], [4, 2, -3])
    result = minimize(lambda x: x @ x, np.zeros(3), constraints=rows)
    np.testing.assert_allclose(result.x, [1, 2, -3], atol=1e-7)
    np.testing.assert_allclose(result.multipliers.eq, [-4], atol=1e-6)
    np.testing.assert_allclose(result.multipliers.ineq, [2, 0, 0, 6], atol=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_mixed_constraints_agree_with_slsqp(seed):
    rng = np.random.default_rng(seed)
    target, A = 3 * rng.normal(size=4), rng.normal(size=(3, 4))
    keywords = {
        "bounds": Bounds(-1, [2, 2, np.inf, 0.5]),
        "constraints": [
            NonlinearConstraint(lambda x: x @ x, -np.inf, 3),
            LinearConstraint(A[:2], -1, 0.5),
            {"type": "eq", "fun": lambda x: A[2] @ x, "jac": lambda x: A[2]},
        ],
    }

    def f(x):
        return np.sum((x - target) ** 2)

    ours = minimize(f, np.zeros(4), **keywords)
    theirs = optimize.minimize(f, np.zeros(4), method="SLSQP", tol=1e-12, **keywords)
    assert ours.success, ours.message
    np.testing.assert_allclose(ours.x, theirs.x, atol=1e-5)


def test_no_function_is_called_outside_the_bounds():
    seen = []

    def watched(x):
        seen.append(x.copy())
        return 1.5 - x.sum()

    constraints = [{"type": "ineq", "fun": watched}, LinearConstraint([1, -1], -3, 3)]
    result = minimize(distance, [-4, 7], bounds=(0, 1), constraints=constraints)
    np.testing.assert_allclose(result.x, [0.5, 1], atol=1e-6)
    assert np.min(seen) >= 0 and np.max(seen) <= 1


@pytest.mark.parametrize("method", METHODS)
def test_no_feasible_point_is_no_success(method):
    result = minimize(
        lambda x: x @ x,
        [1, 2],
        method=method,
        bounds=[(2, None), (0, None)],
        constraints={"type": "eq", "fun": lambda x: x.sum() - 1},
    )
    assert result.status is Status.INFEASIBLE


@pytest.mark.parametrize(
    ("constraints", "error", "words"),
    [
        ({"type": "inequality", "fun": np.sum}, ValueError, "Did you mean 'ineq'"),
        ({"fun": np.sum}, ValueError, "unknown type in constraints"),
        ({"type": "eq"}, TypeError, r'constraints\["fun"\] is None'),
        ([{"type": "eq", "func": np.sum}], ValueError, "Did you mean 'fun'"),
        ([np.sum], TypeError, r"constraints\[0\] is"),
        (LinearConstraint([1, 1, 1], 0, 1), ValueError, "constraints.A has shape"),
        (LinearConstraint([1, np.nan], 0, 1), ValueError, "is nan"),
        (NonlinearConstraint(np.sum, 2, 1), ValueError, "in constraints, bounds"),
        (NonlinearConstraint(np.sum, [0, 0], 1), ValueError, "expected length 1"),
        (LinearConstraint([1, 1], 0, 1, True), ValueError, "keep_feasible"),
        (Constraints(lower=0), ValueError, "both hold bounds"),
    ],
)
def test_wrong_constraints_are_refused_by_name(constraints, error, words):
    with pytest.raises(error, match=words):
        minimize(distance, [0, 0], bounds=(-9, 9), constraints=constraints)


@pytest.mark.parametrize("kind", ["eq", "ineq"])
@pytest.mark.parametrize(
    "comparison",
    [
        lambda x: x.sum() <= 2,
        lambda x: bool(x.sum() == 2),
        lambda x: x <= 1,
        lambda x: [x[0], x[1] <= 1],
    ],
)
def test_a_constraint_typed_as_a_comparison_is_refused(kind, comparison):
    with pytest.raises(TypeError, match="True or False"):
        minimize(distance, [0, 0], constraints={"type": kind, "fun": comparison})
