"""Inputs that break solvers."""

from itertools import islice

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.linalg import hilbert

from optlib import Status, linprog, programs, solve_qp
from optlib.programs import _proofs
from optlib.programs._program import linear_program, quadratic_program
from optlib.programs._simplex import simplex_steps
from optlib.programs._tableau import PivotRule, Tableau

lp_methods = pytest.mark.parametrize("method", ["simplex", "interior-point"])
qp_methods = pytest.mark.parametrize("method", ["active-set", "interior-point"])

BEALE = {
    "c": [-0.75, 150, -0.02, 6],
    "A_ub": [[0.25, -60, -0.04, 9], [0.5, -90, -0.02, 3], [0, 0, 1, 0]],
    "b_ub": [0, 0, 1],
}


def test_dantzigs_rule_cycles_with_period_six():
    result = programs.simplex(**BEALE, rule="dantzig", scale=False, maxiter=30)
    bases = np.sort(result.history["basis"])
    assert result.status is Status.MAX_ITERATIONS and not result.history.x.any()
    assert (bases[6:] == bases[:-6]).all() and len(np.unique(bases, axis=0)) == 6


def test_the_guard_breaks_a_cycle_with_blands_rule():
    class Reckless(PivotRule):
        @property
        def name(self):
            return "bland" if super().name == "bland" else "dantzig"

    lp = linear_program(*BEALE.values(), None, None, None)
    points = list(islice(simplex_steps(Tableau(lp, np.zeros(4)), Reckless()), 50))
    assert 7 < len(points) < 50 and np.allclose(points[-1].x, [0.04, 0, 1, 0])


@pytest.mark.parametrize("scale", [True, False])
def test_the_other_rules_do_not_cycle(scale):
    c, G, h = BEALE.values()
    runs = [
        programs.simplex(**BEALE, rule=r, scale=scale)
        for r in ("bland", "steepest-edge")
    ]
    runs.append(programs.active_set(None, c, G=G, h=h, lb=0, scale=scale))
    for result in runs:
        assert result.success and np.allclose(result.x, [0.04, 0, 1, 0])


@lp_methods
@pytest.mark.parametrize(
    ("program", "expected"),
    [
        (BEALE, -0.05),
        ({"c": [-1e8], "bounds": (-1, 1)}, -1e8),
        ({"c": [1, 1], "A_eq": [[0, 0]], "b_eq": [0]}, 0),
        ({"c": [0, 0], "bounds": (None, None)}, 0),
        ({"c": [0, 0], "A_ub": [[-1, -1]], "b_ub": [-1]}, 0),
        ({"c": [1, -1], "bounds": [(2, 2), (None, 3)]}, -1),
        ({"c": [1, 2, 1e12], "A_eq": [[1, 1, 1]], "b_eq": [1]}, 1),
        ({"c": [1, 1], "A_ub": [[-1, -2]], "b_ub": [-1], "bounds": (0, 1e30)}, 0.5),
        ({"c": [-1, 1], "A_ub": [[-1, 1]], "b_ub": [1], "bounds": (0, 1e12)}, -1e12),
        ({"c": [-1, -1], "A_ub": [[1, 1e-17], [1, 2]], "b_ub": [1, 3]}, -2),
        ({"c": [1], "A_eq": [[0]], "b_eq": [1]}, Status.INFEASIBLE),
        ({"c": [1], "A_ub": [[0]], "b_ub": [-1e-12]}, Status.INFEASIBLE),
        # Its dual is infeasible too, so x and the multipliers can diverge together.
        (
            {"c": [-1, -1], "A_ub": [[1, -1], [-1, 1]], "b_ub": [-1, -1]},
            Status.INFEASIBLE,
        ),
        ({"c": [1], "A_ub": [[1], [-1]], "b_ub": [1, -1 - 1e-7]}, Status.INFEASIBLE),
        (
            {
                "c": [-1, 1],
                "A_ub": [[0, -1]],
                "b_ub": [-1],
                "bounds": [(0, 1e9), (0, 0.999)],
            },
            Status.INFEASIBLE,
        ),
        ({"c": [-1, 0], "A_ub": [[1, -1]], "b_ub": [1]}, Status.UNBOUNDED),
        ({"c": [1, 1], "bounds": (None, None)}, Status.UNBOUNDED),
    ],
)
def test_awkward_lps(program, expected, method):
    result = linprog(**program, method=method)
    if isinstance(expected, Status):
        assert result.status is expected
    else:
        assert result.success and result.kuhn_tucker.error < 1e-8
        assert result.fun == pytest.approx(expected, abs=1e-9)


@lp_methods
@pytest.mark.parametrize("n", [4, 8, 12])
def test_nearly_dependent_rows(n, method):
    H = hilbert(n)
    result = linprog(-H.sum(1), H, H.sum(1), method=method)
    assert result.success and result.fun == pytest.approx(-H.sum(), rel=1e-7)


@qp_methods
def test_integer_data(method):
    G, h = [[1, 1], [-2, -3]], [2400, -1100]
    bounds = {"lb": [300, 0], "ub": [1200, 1500]}
    result = solve_qp([[4, 5], [5, 8]], [-3, 2], G, h, **bounds, method=method)
    assert np.allclose(result.x, [300, 500 / 3], rtol=1e-10)
    assert np.allclose(result.multipliers.ineq, [0, 945.111], atol=1e-3)
    assert np.allclose(result.multipliers.lower, [140.111, 0], atol=1e-3)


@qp_methods
def test_awkward_qps(method):
    def solve(q, P=((2, 0), (0, 2)), **constraints):
        return solve_qp(P, q, **constraints, method=method)

    assert solve([0, 0], A=[[1, 1]], b=[1], lb=[2, 0]).status is Status.INFEASIBLE
    assert solve([0, 1], P=[[1, 0], [0, 0]]).status is Status.UNBOUNDED
    for result, x in [
        (solve([-2, -4], A=[[1, 1], [1, 1]], b=[2, 2]), [0.5, 1.5]),
        (solve([-2, -4], G=np.eye(2), h=[1e20, 1e20]), [1, 2]),
        (solve([0, 0], G=[[1, 1]], h=[0]), [0, 0]),
        (solve([1, 1], P=np.diag([1, 1e-14])), [-1, -1e14]),
    ]:
        assert result.success and np.allclose(result.x, x, atol=1e-8)
    fixed = solve([-2, -4], lb=[3, 1], ub=[3, 1]).multipliers
    assert np.allclose([fixed.lower, fixed.upper], [[4, 0], [0, 2]])


def test_cancellation_far_away_is_no_proof():
    rows = [[1, -1], [-1, 1]]
    empty = quadratic_program(None, [0, 0], rows, [-1, -1], None, None, None, None)
    assert _proofs.violation(empty, np.array([1e20, 1e20])) > _proofs.TOLERANCE
    endless = quadratic_program(rows, [-1, -1], None, None, None, None, None, None)
    for size in (1e8, 1e14, 1e20):
        error = _proofs.optimality_error(endless, np.full(2, size), np.zeros(4))
        assert error > _proofs.TOLERANCE


@lp_methods
def test_input_as_people_type_it(method):
    A, b = np.array([[1.0, 1.0], [1.0, 0.0]]), np.array([4.0, 3.0])
    for arguments in [
        ((-3, -2), A.tolist(), (4, 3), None, None, None),
        (np.float32([[-3], [-2]]), sparse.csr_array(A), b[:, None], [], []),
        ([-3, -2], A, b, None, None, [(0, np.inf), (-np.inf, None)]),
        ([-3, -2], A.astype(int), b, None, None, optimize.Bounds(0, 10)),
    ]:
        assert np.allclose(linprog(*arguments, method=method.upper()).x, [3, 1])
    result = linprog([-3, -2], A, b, method=method, callback=lambda x: x.fill(np.nan))
    assert np.allclose(result.x, [3, 1]) and np.isfinite(result.history.x).all()
    assert A.tolist() == [[1, 1], [1, 0]] and b.tolist() == [4, 3]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: linprog([1, 1], [[1, np.nan]], [1]), r"A_ub\[0, 1\] is nan"),
        (lambda: linprog([1, 1], [[1, 1, 1]], [1]), "A_ub has shape"),
        (lambda: linprog([1, 1], [[1, 1]], [1, 2]), "b_ub has length 2"),
        (lambda: linprog([1, 1], A_eq=[[1, 1]]), "A_eq was given without b_eq"),
        (lambda: linprog([1], bounds=(2, 1)), "lower bound"),
        (lambda: linprog([1j]), "c is complex"),
        (lambda: linprog([1], method="simplx"), "Did you mean 'simplex'"),
        (lambda: programs.simplex([1], rule="blend"), "Did you mean 'bland'"),
        (lambda: solve_qp(np.diag([1, -1]), [0, 0]), "not convex"),
        (lambda: solve_qp([[1, 1], [0, 1]], [0, 0]), "symmetric"),
        (lambda: solve_qp(sparse.eye(10**5), np.ones(10**5)), "limit of 5,000"),
        (
            lambda: programs.enumerate_active_sets(np.eye(60), [1] * 60, lb=0),
            "solve_qp",
        ),
        (lambda: programs.extreme_points(np.eye(30), [1] * 30), "100,000; use linprog"),
        (
            lambda: programs.equality_qp(-np.eye(2), [0, 0], [1, 0], 1),
            "curves downward",
        ),
        (lambda: programs.dual_qp(np.ones((2, 2)), [0, 0], lb=0), "singular"),
        (lambda: programs.log_barrier(None, [1], [0], lb=0), "not strictly feasible"),
        (lambda: programs.log_barrier(None, [1], [1], lb=0, shrink=1), "above 1"),
        (lambda: programs.central_path(None, [1], 0, lb=0), "positive"),
        (lambda: programs.central_path(None, [-1], 1, lb=0), "no central point"),
        (lambda: programs.central_path(None, [1], 1, G=1, h=0, lb=0), "no central"),
    ],
)
def test_wrong_input_is_named(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@lp_methods
def test_a_run_can_be_cut_short(method):
    def stop(x):
        raise StopIteration

    rng = np.random.default_rng(0)
    program = -rng.uniform(1, 2, 20), rng.random((20, 20)), np.ones(20)
    short = linprog(*program, method=method, maxiter=1)
    assert short.status is Status.MAX_ITERATIONS and short.bound is None
    assert short.kuhn_tucker.error > 1e-3
    assert linprog(*program, method=method, callback=stop).status is Status.INTERRUPTED


@pytest.mark.parametrize("method", ["simplex", "active-set"])
@pytest.mark.parametrize(("degree", "points"), [(12, 200), (14, 50), (15, 50)])
def test_coefficients_that_cancel_do_not_excuse_a_violation(method, degree, points):
    t, ones = np.linspace(0, 1, points), np.ones((points, 1))
    c, h = np.append(np.zeros(degree + 1), 1), np.concatenate([t**0.5, -(t**0.5)])

    def rows(basis):
        return np.block([[basis, -ones], [-basis, -ones]])

    chebyshev = rows(np.polynomial.chebyshev.chebvander(2 * t - 1, degree))
    best = optimize.linprog(c, chebyshev, h, bounds=(None, None)).fun
    G = rows(np.vander(t, degree + 1, increasing=True))
    if method == "simplex":
        result = linprog(c, G, h, bounds=(None, None))
    else:
        result = solve_qp(None, c, G, h)
    assert result.success or degree > 12
    assert not result.success or result.fun == pytest.approx(best, rel=1e-4)


@qp_methods
@pytest.mark.parametrize("seed", range(4))
def test_a_singular_covariance_in_single_precision_is_convex(method, seed):
    rng = np.random.default_rng(seed)
    returns = rng.normal(size=(8, 20)) * rng.uniform(0.1, 10, 20)
    single = returns.astype(np.float32)
    data = {"q": -rng.random(20), "A": np.ones((1, 20)), "b": [1], "lb": 0}
    exact = solve_qp(returns.T @ returns, **data, method=method)
    result = solve_qp(single.T @ single, **data, method=method)
    assert exact.success and result.success
    assert result.fun == pytest.approx(exact.fun, abs=1e-4)
    with pytest.raises(ValueError, match="not convex"):
        solve_qp(single.T @ single - np.float32(0.1 * np.eye(20)), **data)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [("highs", "simplex"), ("HiGHS-ds", "simplex"), ("highs-ipm", "interior-point")],
)
def test_scipys_names_choose_the_method_of_the_same_family(theirs, ours):
    result, named = (linprog(**BEALE, method=name) for name in (theirs, ours))
    assert result.success and (result.method, result.nit) == (named.method, named.nit)
