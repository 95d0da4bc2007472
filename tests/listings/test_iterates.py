"""Each listing, with its plain defaults, gives the iterates of its solver."""

import itertools
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import (
    calculus,
    constrained,
    control,
    convex,
    fitting,
    linalg,
    linesearch,
    problems,
    programs,
    roots,
    sets,
    unconstrained,
)
from optlib.constrained import Constraints, constrained_minimizer
from optlib.core import Objective, minimizer
from tests.listings.pasting import first
from tools.released import algorithms

plain = SimpleNamespace(**{thing.__name__: thing for thing in algorithms().values()})
QUARTIC, ELLIPSE = problems.quartic(), problems.ellipsoid_projection()
INSIDE = plain.FeasibleSet(g=ELLIPSE.constraints.g, g_jac=ELLIPSE.constraints.g_jac)
RNG = np.random.default_rng(0)
M = RNG.normal(size=(8, 4))
Q, B, ZERO = M.T @ M + np.eye(4), RNG.normal(size=4), np.zeros(4)
G, H = RNG.normal(size=(6, 4)), RNG.uniform(0.05, 0.2, 6)
QP = Q, 5 * B, G, H


def same(mine, ours, atol=1e-9):
    """The first points of a generator are those of a solver's run."""
    ours = ours.history.x
    mine = first(mine, len(ours))
    count = min(len(mine), len(ours))
    assert count >= max(2, min(len(ours) - 1, 5))
    assert_allclose(mine[:count], ours[:count], atol=atol)


def smooth(p):
    return plain.Smooth(p.fun, p.jac, getattr(p, "hess", None))


def run(method, **options):
    p = QUARTIC
    return method(p.fun, [15.0, 4.0], jac=p.jac, hess=p.hess, **options)


def run_on_ellipse(method, constraints=ELLIPSE.constraints, **options):
    p = ELLIPSE
    return method(p.fun, p.x0, constraints, jac=p.jac, **options)


FIXED = {"rate": 0.004, "momentum": 0.5}
BISECT = {"search": plain.exact}
EXACT = {"search": linesearch.exact}
NEWTON = {"direction": unconstrained.newton_direction}


@pytest.mark.parametrize(
    ("steps", "options", "method", "its_options"),
    [
        (plain.steepest_descent, {}, "steepest_descent", {}),
        (plain.coordinate_descent, {}, "coordinate_descent", {}),
        (plain.newton_method, {}, "newton", NEWTON | {"search": None}),
        (plain.newton_method, BISECT, "newton", NEWTON | EXACT),
        (plain.hessian_cg, {}, "hessian_conjugate_gradient", {}),
        (plain.nonlinear_cg, {"restart": 6}, "conjugate_gradient", EXACT),
        (plain.partan, {"restart": 6}, "partan", EXACT),
        (plain.quasi_newton_method, BISECT, "bfgs", EXACT | {"scaling": "never"}),
        (plain.lbfgs, BISECT, "lbfgs", EXACT),
        (
            plain.subspace_newton,
            {"V": np.eye(2)[:, 1:]},
            "subspace_newton",
            EXACT | {"basis": [0, 1]},
        ),
        (plain.trust_region_method, {}, "trust_region", {"radius": 1}),
        (plain.newton_cg, BISECT, "newton_cg", EXACT),
        (plain.heavy_ball, FIXED, "heavy_ball", FIXED),
        (plain.nesterov, FIXED, "nesterov", FIXED),
    ],
)
def test_unconstrained_methods(steps, options, method, its_options):
    ours = run(getattr(unconstrained, method), maxiter=8, **its_options)
    same(steps(smooth(QUARTIC), np.array([15.0, 4.0]), **options), ours, 1e-7)


@pytest.mark.parametrize("steps", [plain.steepest_descent, plain.quasi_newton_method])
def test_a_listing_becomes_a_solver(steps):
    assert run(minimizer(steps), search=linesearch.exact).success


@pytest.mark.parametrize(
    ("steps", "method", "its_options"),
    [
        (plain.gradient_projection, "gradient_projection", {}),
        (plain.penalty_method, "penalty_method", {"weight": 1}),
        (plain.barrier_method, "barrier_method", {"weight": 1}),
        (plain.multiplier_method, "augmented_lagrangian", {"weight": 1}),
        (plain.sqp_method, "textbook_sqp", {}),
    ],
)
def test_constrained_methods(steps, method, its_options):
    assert run_on_ellipse(constrained_minimizer(steps)).success
    ours = run_on_ellipse(getattr(constrained, method), maxiter=5, **its_options)
    same(steps(smooth(ELLIPSE), INSIDE, ELLIPSE.x0), ours, 1e-7)


def test_feasible_directions_with_no_margin_where_distance_plays_no_part():
    ours = run_on_ellipse(constrained.feasible_directions, margin=0, maxiter=5)
    steps = plain.feasible_directions(smooth(ELLIPSE), INSIDE, ELLIPSE.x0, margin=0)
    same(steps, ours, 1e-7)


def test_differences_and_conditions():
    x = np.array([1.0, 2.0])
    for scheme in ("forward", "central"):
        ours = calculus.gradient(QUARTIC.fun, x, step=0.1, scheme=scheme)
        assert_allclose(
            plain.finite_differences(QUARTIC.fun, x, [0.1, 0.1], scheme), ours
        )
    for diagonal in ([1, 2], [1, -2], [-1, -2], [1, 0]):
        for g, lower in ([0, 0], None), ([1, 0], None), ([1, 0], 0):
            W, g, inward = np.diag(diagonal), np.array(g), np.array([lower == 0, 0])
            ours = calculus.classify_point(
                lambda x, W=W, g=g: x @ W @ x / 2 + g @ x,
                [0, 0],
                bounds=[(lower, None), (None, None)],
            )
            assert plain.classify(g, W, inward) == ours.kind


def test_newton_for_equations():
    x = np.array([3.0, -2.0])

    def J(x):
        return np.diag(1 / (1 + x**2))

    ours = roots.newton(np.arctan, x, jac=J, damped=True)
    same(plain.newton_raphson(np.arctan, J, x, damped=True), ours)


def test_fixed_points_and_splittings():
    same(plain.successive_approximation(np.cos, 1.0), roots.fixed_point(np.cos, 1.0))
    K = plain.splitting_matrix(Q, "relaxation", 1.2)
    same(plain.splitting_method(Q, B, ZERO, K), linalg.relaxation(Q, B, omega=1.2))


def test_linear_least_squares():
    fit, (t, y) = linalg.LineFit(), M.T[:2]
    fit.add(t, y)
    sums = plain.add_reading(np.zeros(5), t, y)
    assert_allclose(plain.fitted_line(sums), fit.slope_and_intercept())
    for A, b in (M, t), (M.T, B):
        assert_allclose(plain.normal_equations(A, b), linalg.normal_equations(A, b))
    steps = [E.copy() for _, E in plain.orthogonal_reduction(M)]
    assert_allclose(steps, [E for _, E in linalg.echelon_steps(M)])
    ours = linalg.orthogonal_decomposition(M)
    assert_allclose(plain.orthogonal_decomposition(M)[1], ours.core)


def test_searches_in_one_variable():
    f, df = np.cos, lambda x: -np.sin(x)
    ours = linesearch.fibonacci(f, 0, 5, evaluations=9)
    same(plain.section_search(f, 0, 5, plain.fibonacci_ratios(9)), ours)
    ours = linesearch.newton(f, 2.5, jac=df, hess=lambda x: -f(x))
    same(plain.newton_fit(df, lambda x: -f(x), 2.5), ours)
    same(
        plain.secant_fit(df, 2, 4),
        linesearch.false_position(f, 2, 4, jac=df),
    )
    same(plain.quadratic_fit(f, 2, 4, 3), linesearch.quadratic_fit(f, 2, 4, 3))
    same(plain.cubic_fit(f, df, 2, 4), linesearch.cubic_fit(f, 2, 4, jac=df))
    phi = Objective(QUARTIC.fun, [0, 0]).along(np.zeros(2), np.array([1.0, 0.1]))
    assert plain.armijo(phi) == linesearch.armijo(phi)
    assert plain.backtracking(phi, 99) == linesearch.backtracking(phi, 99)
    first = linesearch.exact(phi) * 1.5
    assert plain.wolfe(phi, first) == linesearch.wolfe(phi, first)
    for first, c2 in itertools.product([1e-3, 1, 99], [0.9, 0.01]):
        a = plain.wolfe(phi, first, c2=c2)
        assert phi(a) <= phi.value0 + 1e-4 * a * phi.slope0
        assert abs(phi.slope(a)) <= c2 * abs(phi.slope0)


def test_direct_searches():
    f = QUARTIC.fun
    for steps, ours in [
        (plain.reflecting_simplex, unconstrained.reflecting_simplex(f, [0, 0])),
        (plain.nelder_mead, unconstrained.nelder_mead(f, [0, 0], maxiter=60)),
    ]:
        simplices = ours.history["simplex"]
        mine = zip(steps(f, simplices[0]), simplices, strict=False)
        assert len(simplices) > 9
        assert all(np.allclose(step.notes["simplex"], X) for step, X in mine)


def test_directions_and_updates():
    W = Q - 5 * np.eye(4)
    for name in ["shifted_direction", "cholesky_direction", "replaced_direction"]:
        assert_allclose(getattr(plain, name)(W, B), getattr(unconstrained, name)(W, B))
    q = Q @ B
    assert_allclose(plain.dfp_update(Q, B, q), unconstrained.dfp_update(Q, B, q))
    assert_allclose(plain.bfgs_update(Q, B, q), unconstrained.bfgs_update(Q, B, q))
    ours = constrained.damped_bfgs_update(Q, B, -q)
    assert_allclose(plain.damped_bfgs_update(Q, B, -q), ours)


def test_linear_conjugate_gradients():
    same(
        plain.conjugate_directions(Q, B, ZERO, np.eye(4)),
        linalg.conjugate_directions(Q, B),
    )
    same(plain.linear_cg(Q.dot, B, ZERO), linalg.linear_cg(Q, B))


def test_fits():
    data = problems.deal_grove(noise=0.05)
    r, J, x = data.residuals, data.jacobian, data.x0
    options = {"jac": J, "maxiter": 8}
    same(plain.gauss_newton(r, J, x), fitting.gauss_newton(r, x, **options))
    steps = plain.modified_gauss_newton(r, J, x, delta=1e-12)  # Neither floor is met.
    same(steps, fitting.modified_gauss_newton(r, x, **options), atol=1e-6)
    radius = np.linalg.norm(np.linalg.norm(J(x), axis=0) * x)
    ours = fitting.textbook_levenberg_marquardt(r, x, **options)
    same(plain.levenberg_marquardt(r, J, x, radius), ours)


def test_equalities():
    bowl = problems.quadratic(Q, B)
    f = Objective(bowl.fun, ZERO, jac=bowl.jac)
    method = plain.steepest_descent
    given = {"jac": bowl.jac, "method": unconstrained.steepest_descent, "maxiter": 8}
    ours = constrained.null_space_method(bowl.fun, ZERO, G[:1], [0], **given)
    same(
        plain.null_space_method(f, ZERO, G[:1], np.zeros(1), method=method), ours, 1e-7
    )
    lam = np.ones(1)
    on_ellipse = Constraints(h=ELLIPSE.constraints.g, h_jac=ELLIPSE.constraints.g_jac)
    con = plain.FeasibleSet(h=on_ellipse.h, h_jac=on_ellipse.h_jac)
    ours = run_on_ellipse(constrained.lagrange_newton, on_ellipse, multipliers=lam)
    same(plain.lagrange_newton(smooth(ELLIPSE), con, ELLIPSE.x0, lam), ours, 1e-6)


def test_newton_on_faces():
    p = ELLIPSE
    # From this start both variables have the same unit, as they do in the listing.
    given = p.fun, [-0.55, 0.55], p.constraints
    mine = plain.active_set_strategy(smooth(p), INSIDE, np.array(given[1]))
    same(mine, constrained.active_set(*given, jac=p.jac), atol=1e-7)


def test_projected_lbfgs():
    bowl = problems.quadratic(Q, 5 * B)
    f, box = Objective(bowl.fun, ZERO, jac=bowl.jac), Constraints(lower=-0.6, upper=0.3)
    halving = partial(linesearch.backtracking, epsilon=1e-4, shrink=0.5)
    ours = constrained.projected_lbfgs(
        bowl.fun, ZERO, box, jac=bowl.jac, search=halving
    )
    assert 0 < np.isin(ours.x, [-0.6, 0.3]).sum() < 4
    same(
        plain.projected_lbfgs(f, ZERO, -0.6, 0.3, gamma=1 / np.linalg.norm(5 * B)), ours
    )


def test_trust_regions():
    W = Q - 5 * np.eye(4)
    for name in ["cauchy_step", "dogleg_step", "exact_step", "steihaug_step"]:
        for H, radius in itertools.product([Q, W], [0.05, 0.2, 9]):
            ours = getattr(unconstrained, name)(H, B, radius)
            assert_allclose(getattr(plain, name)(H, B, radius), ours)


def test_both_modes_of_differentiation():
    fun = QUARTIC.fun
    tape = calculus.record(fun, [2, 3])
    adjoints = plain.sweep_back(tape, len(tape) - 1)
    assert [adjoints[0], adjoints[1]] == calculus.autodiff(fun)([2, 3]).tolist()
    slopes = lambda a, b, y: b, lambda a, b, y: a
    ours = calculus.autodiff(np.prod, mode="forward")([2, 3])
    assert plain.push_forward(np.multiply, slopes, [2, 3], [1, None]) == (6, ours[0])


def test_samples():
    drawn = []

    def gradient(x, rows):
        drawn.append(rows)
        return (M[rows] @ x - 1) @ M[rows] / rows.size

    given = {"batch_jac": gradient, "terms": 8, "batch": 8, "rate": 0.1, "maxiter": 9}
    for name, steps in [
        ("stochastic_gradient", plain.stochastic_gradient),
        ("adam", plain.adam),
    ]:
        drawn.clear()
        ours = getattr(unconstrained, name)(
            lambda x: np.sum((M @ x - 1) ** 2), ZERO, **given
        )
        same(steps(gradient, ZERO, drawn.copy(), lambda k: 0.1), ours)


def test_proximal_methods():
    b = np.arange(8.0)
    given = lambda x: (M @ x - b) @ M, plain.soft_threshold, ZERO
    for method in ("ista", "fista"):
        rate, fast = 1 / np.linalg.norm(M, 2) ** 2, method == "fista"
        ours = convex.lasso(M, b, 1, method=method)
        same(plain.proximal_gradient(*given, rate, fast=fast), ours)
    r = b - M @ (x := ours.history.x[3])
    assert_allclose(plain.lasso_gap(M, 1, x, r, r), ours.history.optimality[3])


def test_the_receding_horizon():
    plan = partial(control.bounded_control, 1, 1, 1, 1, horizon=2, lower=-2)
    steps = plain.receding_horizon(
        lambda x: plan(x).details["inputs"], np.add, np.array([7])
    )
    ours = control.predictive_control(plan, np.add, 7, 5)
    assert_allclose(first(steps, 6), ours.details["states"])


def test_projections():
    E, z = ELLIPSE.ellipsoid, np.array([3.0, 2.0])
    same(plain.nearest_point(*plain.ellipsoid_axes(E.P), z), sets.nearest_point(E, z))
    ball = sets.Ellipsoid(400 * np.eye(4))
    ours = constrained.constrained_lstsq(M, np.ones(8), ball)
    assert ours.multipliers.ineq > 0
    assert_allclose(
        plain.projected_fit(M, np.ones(8), lambda R, w: ball.image(R).project(w)),
        ours.x,
    )


def test_dual_ascent():
    given, nu = (ELLIPSE.fun, ELLIPSE.x0, ELLIPSE.constraints), np.zeros(1)
    q = convex.DualFunction(*given, jac=ELLIPSE.jac)
    ours = convex.dual_ascent(*given, jac=ELLIPSE.jac)
    same(plain.dual_ascent(q, nu), ours, 1e-7)
    # The solver's dual function damps its Hessian, by at most one percent.
    undamped = plain.LagrangeDual(smooth(ELLIPSE), INSIDE, ELLIPSE.x0)
    assert_allclose(undamped(nu + 1), q(nu + 1))
    assert_allclose(undamped.gradient(nu + 1), q.gradient(nu + 1))
    assert_allclose(undamped.hessian(nu + 1), q.hessian(nu + 1), rtol=0.01)


def test_pivoting_methods():
    (c, A, b) = (-abs(B), abs(G), H)
    same(
        plain.simplex_method(c, A, b, rule="bland"),
        programs.textbook_simplex(c, A, b, rule="bland"),
    )
    same(plain.active_set_method(*QP, ZERO), programs.textbook_active_set(*QP, ZERO))
    ours = programs.enumerate_active_sets(*QP[:2], G=G, h=H)
    same(plain.active_set_candidates(*QP), ours, atol=1e-7)
    ours = programs.equality_qp(Q, B, G[:2], H[:2])
    assert_allclose(plain.equality_qp(Q, B, G[:2], H[:2])[0], ours.x)


def test_cuts():
    con = ELLIPSE.constraints
    given = np.sum, [0, 0], Constraints(g=con.g, g_jac=con.g_jac, lower=-2, upper=2)
    mine = plain.kelley_method(np.ones(2), INSIDE.g, np.full(2, -2), np.full(2, 2))
    same(itertools.chain([given[1]], mine), convex.textbook_kelley(*given, maxiter=8))
    p = ELLIPSE
    ours = convex.ellipsoid_method(p.fun, p.x0, con, jac=p.jac, radius=2, maxiter=20)
    same(plain.ellipsoid_method(smooth(p), INSIDE.g, p.x0, 2 * np.eye(2)), ours)


def test_interior_points():
    ours = programs.log_barrier(*QP[:2], ZERO, G=G, h=H, tau=1, maxiter=8)
    same(plain.log_barrier_method(*QP, ZERO), ours)
    # The library chooses its own start and units. On data that are all near 1, and
    # that the origin satisfies, those are x = 0 and s = μ = 1.
    P, q, A = np.eye(2), np.array([-1.0, -0.9]), np.array([[1.0, 0.9], [0.9, -1.0]])
    newton = partial(plain.primal_dual_system, P, q, A, np.ones(2))
    steps = plain.predictor_corrector(newton, np.zeros(2), np.ones(2), np.ones(2))
    same(steps, programs.interior_point(P, q, G=A, h=np.ones(2), maxiter=2))


def test_control():
    (A, b) = problems.double_integrator()
    x0, eye, one = np.array([1.0, 0.0]), np.eye(2), np.eye(1)
    ours = control.minimum_energy(A, b, x0, [0, 0], 6)
    assert_allclose(plain.minimum_energy(A, b, x0, np.zeros(2), 6), ours.x)
    ours = control.riccati(A, b, eye, one, 6)
    assert_allclose(plain.riccati_recursion(A, b, eye, one, eye, 6)[0], ours[0])
    step = plain.square_root_step(A, b, np.eye(3, 2, -1), np.eye(3, 1), eye)
    assert_allclose(step[1], ours[0][-1])
    assert_allclose(step[2].T @ step[2], ours[1][-2])
    P, E, side = plain.transcribe(A, b, eye, one, eye, x0, 6)
    z = programs.equality_qp(P, np.zeros(len(P)), E, side).x
    assert_allclose(z[:6], control.bounded_control(A, b, eye, one, x0, 6).x)

    def F(x, u):
        return np.sin(x) + u

    problem = control.ControlProblem(F, lambda x, u: u @ u, np.sum, x0, 3, inputs=2)
    derivatives = lambda x, u: (np.diag(np.cos(x)), eye), lambda x, u: (0 * x, 2 * u)
    mine = plain.adjoint_gradient(F, *derivatives, np.ones_like, x0, M[:3, :2])
    for part, its in zip(mine, problem.adjoint(M[:3, :2]), strict=True):
        assert_allclose(part, its, atol=1e-8)
