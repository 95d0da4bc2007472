"""Where a listing has a solver or a faster formula beside it, the two agree."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import constrained, convex, fitting, problems, programs, unconstrained
from optlib.algorithms.conjugate_gradients import linear_cg
from optlib.algorithms.interior_point import primal_dual_system
from optlib.algorithms.quasi_newton import two_loops
from optlib.constrained import Constraints
from optlib.linalg._conjugate_gradient import linear_cg_in_place
from optlib.programs._interior_point import sparing_newton_system
from optlib.programs._program import quadratic_program
from optlib.unconstrained._lbfgs import two_loops_in_place
from optlib.unconstrained._quasi_newton import bfgs_in_place
from tests.listings.pasting import first

pytestmark = pytest.mark.parametrize("seed", range(10))


def data(seed, m=8, n=4):
    rng = np.random.default_rng(seed)
    F, G = rng.normal(size=(2, m, n))
    return F.T @ F + np.eye(n), 5 * rng.normal(size=n), G, rng.uniform(0.2, 1, m)


def agree(plain, solver, atol=1e-8):
    assert plain.success and solver.success
    assert_allclose(plain.x, solver.x, atol=atol)


def test_the_updates_in_place_are_the_plain_ones(seed):
    S, g, steps, _ = data(seed)
    pairs = [(p, S @ p, p @ S @ p) for p in steps]
    p, q, _ = pairs[0]
    assert_allclose(bfgs_in_place(S.copy(), p, q), unconstrained.bfgs_update(S, p, q))
    for scaled in (True, False):
        assert_allclose(
            two_loops_in_place(pairs, g, scaled), two_loops(pairs, g, scaled)
        )


@pytest.mark.parametrize("restart", [2, np.inf])
def test_conjugate_gradients_in_place_take_the_plain_steps(seed, restart):
    Q, b, _, _ = data(seed)
    plain = first(linear_cg(Q.dot, b, 0 * b, restart=restart), 5)
    assert_allclose(
        first(linear_cg_in_place(Q.dot, b, 0 * b, restart=restart), 5), plain
    )


def test_the_sparing_newton_system_is_the_plain_one(seed):
    P, q, G, h = data(seed)
    program = quadratic_program(P, q, G, h, None, None, -1, 1)
    rng = np.random.default_rng(seed)
    x, (s, mu, t) = rng.normal(size=4), rng.uniform(0.01, 3, (3, 16))
    plain = primal_dual_system(*program.dense()[:4], x, s, mu)(t)
    sparing = sparing_newton_system(program, x, s, mu)(t)
    assert_allclose(np.concatenate(plain), np.concatenate(sparing), atol=1e-9)


@pytest.mark.parametrize("rule", ["dantzig", "bland"])
def test_the_two_simplex_methods_take_the_same_path(seed, rule):
    _, c, A, b = data(seed)
    plain = programs.textbook_simplex(c, A, b, rule=rule)
    solver = programs.simplex(c, A_ub=A, b_ub=b, rule=rule, scale=False)
    assert plain.status is solver.status
    assert_allclose(plain.history.x[: solver.nit + 1], solver.history.x, atol=1e-9)


def test_the_plain_simplex_method_finds_a_feasible_start(seed):
    _, c, A, b = data(seed)
    c, b = abs(c), b + A @ np.ones(4)
    agree(programs.textbook_simplex(c, A, b), programs.linprog(c, A, b))


def test_the_two_active_set_methods_take_the_same_path(seed):
    P, q, G, h = data(seed)
    plain = programs.textbook_active_set(P, q, G, h, np.zeros(4))
    solver = programs.active_set(P, q, G=G, h=h, scale=False)
    agree(plain, solver)
    assert_allclose(plain.history.x, solver.history.x, atol=1e-9)


def test_plain_sqp_finds_the_same_minimizer(seed):
    P, q, G, h = data(seed)
    con = Constraints(h=lambda x: x.sum(), g=lambda x: G @ x + x @ x - h, lower=-0.3)
    given = lambda x: x @ P @ x / 2 + q @ x, np.zeros(4), con
    agree(constrained.textbook_sqp(*given), constrained.sqp(*given), atol=1e-5)


def test_plain_levenberg_marquardt_finds_the_same_fit(seed):
    wafers = problems.deal_grove(noise=0.02, seed=seed)
    given = {"fun": wafers.residuals, "x0": wafers.x0, "jac": wafers.jacobian}
    plain = fitting.textbook_levenberg_marquardt(**given)
    agree(plain, fitting.levenberg_marquardt(**given), atol=1e-4)


def test_plain_kelley_makes_the_same_cuts(seed):
    P, c, _, _ = data(seed, n=2)
    con = Constraints(
        g=lambda x: x @ P @ x - 1, g_jac=lambda x: 2 * P @ x, lower=-2, upper=2
    )
    given = {"fun": lambda x: c @ x, "x0": [0, 0], "constraints": con}
    plain, solver = convex.textbook_kelley(**given), convex.kelley(**given, radius=2)
    agree(plain, solver, atol=1e-3)
    assert_allclose(plain.history.x[:8], solver.history.x[:8], atol=1e-7)


def test_the_plain_simplex_method_names_a_program_without_a_solution(seed):
    rng = np.random.default_rng(seed)
    for _ in range(5):
        given = (
            rng.integers(-9, 9, 3),
            rng.integers(-2, 3, (4, 3)),
            rng.integers(-2, 2, 4),
        )
        plain = programs.textbook_simplex(*given, rule="bland")
        assert plain.status is programs.linprog(*given).status
