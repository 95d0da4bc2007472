"""Each pasted listing gives the iterates of the library's own method."""

import itertools
import re
from functools import partial
from pathlib import Path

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
from tests.listings.pasting import first, listings, paste

QUARTIC, ELLIPSE = problems.quartic(), problems.ellipsoid_projection()
RNG = np.random.default_rng(0)
M = RNG.normal(size=(8, 4))
Q, B, ZERO = M.T @ M + np.eye(4), RNG.normal(size=4), np.zeros(4)
G, H = RNG.normal(size=(6, 4)), RNG.uniform(0.05, 0.2, 6)
QP = Q, 5 * B, G, H


def same(pasted, ours, atol=1e-9):
    """Two runs, or the first points of a generator and a run."""
    ours = ours.history.x
    pasted = (
        pasted.history.x if hasattr(pasted, "history") else first(pasted, len(ours))
    )
    count = min(len(pasted), len(ours))
    assert count >= max(2, min(len(ours) - 1, 5))
    assert_allclose(pasted[:count], ours[:count], atol=atol)


def run(method, **options):
    p = QUARTIC
    return method(p.fun, [15.0, 4.0], jac=p.jac, hess=p.hess, **options)


def run_on_ellipse(method, constraints=ELLIPSE.constraints, **options):
    p = ELLIPSE
    return method(p.fun, p.x0, constraints, jac=p.jac, **options)


def test_every_listing_is_run_here():
    source = Path(__file__).read_text(encoding="utf-8")
    for listing in listings():
        names = "|".join(f.name for f in listing.functions)
        assert re.search(rf"""(pasted\.|")({names})\b""", source), names
        assert f'"{listing.chapter}"' in source


EXACT = {"search": linesearch.exact}
NEWTON = {"direction": unconstrained.newton_direction}


@pytest.mark.parametrize(
    ("chapter", "name", "options", "method", "its_options"),
    [
        ("the-problem", "steepest_descent_steps", {}, "steepest_descent", {}),
        ("steepest-descent", "steepest_descent_steps", {}, "steepest_descent", {}),
        ("direct-search", "coordinate_steps", {}, "coordinate_descent", {}),
        ("newton", "newton_steps", {}, "newton", NEWTON | {"search": None}),
        ("newton", "newton_steps", EXACT, "newton", NEWTON | EXACT),
        (
            "conjugate-directions",
            "hessian_cg_steps",
            {"restart": 2},
            "hessian_conjugate_gradient",
            {},
        ),
        (
            "conjugate-directions",
            "conjugate_gradient_steps",
            {"restart": 6},
            "conjugate_gradient",
            EXACT,
        ),
        ("conjugate-directions", "partan_steps", {"restart": 6}, "partan", EXACT),
        (
            "quasi-newton",
            "quasi_newton_steps",
            EXACT,
            "bfgs",
            EXACT | {"scaling": "never"},
        ),
        ("quasi-newton", "lbfgs_steps", EXACT, "lbfgs", EXACT),
        (
            "quasi-newton",
            "subspace_steps",
            {"V": np.eye(2)[:, 1:]},
            "subspace_newton",
            EXACT | {"basis": [0, 1]},
        ),
    ],
)
def test_unconstrained_methods(chapter, name, options, method, its_options):
    mine = run(minimizer(getattr(paste(chapter), name)), **options)
    assert mine.success
    same(mine, run(getattr(unconstrained, method), maxiter=8, **its_options), 1e-7)


@pytest.mark.parametrize(
    ("chapter", "name", "method", "its_options"),
    [
        ("feasible-methods", "feasible_direction_steps", "feasible_directions", {}),
        ("feasible-methods", "projection_steps", "gradient_projection", {}),
        ("penalties", "penalty_steps", "penalty_method", {"weight": 1}),
        ("penalties", "barrier_steps", "barrier_method", {"weight": 1}),
        ("penalties", "multiplier_steps", "augmented_lagrangian", {"weight": 1}),
        ("sqp", "sqp_steps", "textbook_sqp", {}),
    ],
)
def test_constrained_methods(chapter, name, method, its_options):
    mine = run_on_ellipse(constrained_minimizer(getattr(paste(chapter), name)))
    assert mine.success
    same(mine, run_on_ellipse(getattr(constrained, method), **its_options))


def test_differences_and_conditions():
    pasted, x = paste("derivatives-and-convexity"), np.array([1.0, 2.0])
    for scheme in ("forward", "central"):
        ours = calculus.gradient(QUARTIC.fun, x, step=0.1, scheme=scheme)
        assert_allclose(pasted.differences(QUARTIC.fun, x, [0.1, 0.1], scheme), ours)
    pasted = paste("conditions")
    for diagonal in ([1, 2], [1, -2], [-1, -2], [1, 0]):
        for g, lower in ([0, 0], None), ([1, 0], None), ([1, 0], 0):
            W, g, inward = np.diag(diagonal), np.array(g), np.array([lower == 0, 0])
            ours = calculus.classify_point(
                lambda x, W=W, g=g: x @ W @ x / 2 + g @ x,
                [0, 0],
                bounds=[(lower, None), (None, None)],
            )
            assert pasted.classify(g, W, inward, 0 * W)[0] == ours.kind


@pytest.mark.parametrize("chapter", ["fixed-points", "iterative-equations"])
def test_newton_for_equations(chapter):
    pasted, x = paste(chapter), np.array([3.0, -2.0])

    def J(x):
        return np.diag(1 / (1 + x**2))

    ours = roots.newton(np.arctan, x, jac=J, damped=True)
    same(pasted.newton_steps(np.arctan, J, x, damped=True), ours)


def test_fixed_points_and_splittings():
    pasted = paste("fixed-points")
    same(pasted.successive_approximation(np.cos, 1.0), roots.fixed_point(np.cos, 1.0))
    pasted = paste("iterative-equations")
    K = pasted.easy_part(Q, "relaxation", 1.2)
    same(pasted.splitting_steps(Q, B, ZERO, K), linalg.relaxation(Q, B, omega=1.2))


def test_linear_least_squares():
    pasted, fit, (t, y) = paste("projection"), linalg.LineFit(), M.T[:2]
    fit.add(t, y)
    sums = pasted.add_reading(np.zeros(5), t, y)
    assert_allclose(pasted.fitted_line(sums), fit.slope_and_intercept())
    for A, b in (M, t), (M.T, B):
        assert_allclose(pasted.normal_solution(A, b), linalg.normal_equations(A, b))
    pasted = paste("pseudo-inverse")
    steps = [E.copy() for _, E in pasted.eliminate(M)]
    assert_allclose(steps, [E for _, E in linalg.echelon_steps(M)])
    ours = linalg.orthogonal_decomposition(M)
    assert_allclose(pasted.orthogonal_decomposition(M).core, ours.core)


def test_searches_in_one_variable():
    pasted, f, df = paste("line-search"), np.cos, lambda x: -np.sin(x)
    ours = linesearch.fibonacci(f, 0, 5, evaluations=9)
    same(pasted.section_steps(f, 0, 5, pasted.fibonacci_ratios(9)), ours)
    ours = linesearch.newton(f, 2.5, jac=df, hess=lambda x: -f(x))
    same(pasted.newton_steps(df, lambda x: -f(x), 2.5), ours)
    same(
        pasted.false_position_steps(df, 2, 4),
        linesearch.false_position(f, 2, 4, jac=df),
    )
    same(pasted.quadratic_steps(f, 2, 4, 3), linesearch.quadratic_fit(f, 2, 4, 3))
    same(pasted.cubic_steps(f, df, 2, 4), linesearch.cubic_fit(f, 2, 4, jac=df))
    phi = Objective(QUARTIC.fun, [0, 0]).along(np.zeros(2), np.array([1.0, 0.1]))
    assert pasted.armijo_step(phi, 1, 0.5, 1.5, 0.8) == linesearch.armijo(phi)
    assert pasted.backtracking_step(phi, 99, 1e-4, 0.5) == linesearch.backtracking(
        phi, 99
    )
    first = linesearch.exact(phi) * 1.5
    assert pasted.wolfe_step(phi, first, 1e-4, 0.9) == linesearch.wolfe(phi, first)
    for first, c2 in itertools.product([1e-3, 1, 99], [0.9, 0.01]):
        a = pasted.wolfe_step(phi, first, 1e-4, c2)
        assert phi(a) <= phi.value0 + 1e-4 * a * phi.slope0
        assert abs(phi.slope(a)) <= c2 * abs(phi.slope0)


def test_direct_searches():
    pasted, f = paste("direct-search"), QUARTIC.fun
    for steps, ours in [
        (pasted.reflection_steps, unconstrained.reflecting_simplex(f, [0, 0])),
        (pasted.nelder_mead_steps, unconstrained.nelder_mead(f, [0, 0], maxiter=60)),
    ]:
        simplices = ours.history["simplex"]
        mine = zip(steps(f, simplices[0]), simplices, strict=False)
        assert len(simplices) > 9
        assert all(np.allclose(step.notes["simplex"], X) for step, X in mine)


def test_directions_and_updates():
    pasted, W = paste("newton"), Q - 5 * np.eye(4)
    for name in ["shifted_direction", "cholesky_direction", "replaced_direction"]:
        assert_allclose(getattr(pasted, name)(W, B), getattr(unconstrained, name)(W, B))
    pasted, q = paste("quasi-newton"), Q @ B
    assert_allclose(pasted.dfp_update(Q, B, q), unconstrained.dfp_update(Q, B, q))
    assert_allclose(pasted.bfgs_update(Q, B, q), unconstrained.bfgs_update(Q, B, q))
    pasted = paste("sqp")
    ours = constrained.damped_bfgs_update(Q, B, -q)
    assert_allclose(pasted.damped_bfgs_update(Q, B, -q), ours)


def test_linear_conjugate_gradients():
    pasted = paste("conjugate-directions")
    same(
        pasted.conjugate_steps(Q, B, ZERO, np.eye(4)), linalg.conjugate_directions(Q, B)
    )
    same(pasted.linear_cg_steps(Q.dot, B, ZERO), linalg.linear_cg(Q, B))


def test_fits():
    pasted, data = paste("nonlinear-fitting"), problems.deal_grove(noise=0.05)
    r, J, x = data.residuals, data.jacobian, data.x0
    options = {"jac": J, "maxiter": 8}
    same(pasted.gauss_newton_steps(r, J, x), fitting.gauss_newton(r, x, **options))
    same(pasted.modified_steps(r, J, x), fitting.modified_gauss_newton(r, x, **options))
    radius = np.linalg.norm(np.linalg.norm(J(x), axis=0) * x)
    ours = fitting.textbook_levenberg_marquardt(r, x, **options)
    same(pasted.trust_region_steps(r, J, x, radius), ours)


def test_equalities():
    pasted, bowl = paste("equality"), problems.quadratic(Q, B)
    f = Objective(bowl.fun, ZERO, jac=bowl.jac)
    ours = constrained.null_space_method(bowl.fun, ZERO, G[:1], [0], jac=bowl.jac)
    same(pasted.null_space_steps(f, ZERO, A=G[:1], b=np.zeros(1)), ours)
    pasted, lam = paste("sqp"), np.ones(1)
    on_ellipse = Constraints(h=ELLIPSE.constraints.g, h_jac=ELLIPSE.constraints.g_jac)
    mine = constrained_minimizer(pasted.lagrange_newton_steps)
    ours = run_on_ellipse(constrained.lagrange_newton, on_ellipse, multipliers=lam)
    same(run_on_ellipse(mine, on_ellipse, lam=lam), ours)


def test_newton_on_faces():
    pasted, p = paste("feasible-methods"), ELLIPSE
    # From this start both variables have the same unit, as they do in the listing.
    given = p.fun, [-0.55, 0.55], p.constraints
    mine = constrained_minimizer(pasted.reduced_newton_steps)(*given, jac=p.jac)
    same(mine, constrained.active_set(*given, jac=p.jac), atol=1e-7)


def test_projected_lbfgs():
    pasted, bowl = paste("feasible-methods"), problems.quadratic(Q, 5 * B)
    f, box = Objective(bowl.fun, ZERO, jac=bowl.jac), Constraints(lower=-0.6, upper=0.3)
    halving = partial(linesearch.backtracking, epsilon=1e-4, shrink=0.5)
    ours = constrained.projected_lbfgs(
        bowl.fun, ZERO, box, jac=bowl.jac, search=halving
    )
    assert 0 < np.isin(ours.x, [-0.6, 0.3]).sum() < 4
    same(pasted.projected_steps(f, ZERO, -0.6, 0.3, 1 / np.linalg.norm(5 * B)), ours)


def test_trust_regions():
    pasted, W = paste("trust-regions"), Q - 5 * np.eye(4)
    for name in ["cauchy_step", "dogleg_step", "exact_step", "steihaug_step"]:
        for H, radius in itertools.product([Q, W], [0.05, 0.2, 9]):
            ours = getattr(unconstrained, name)(H, B, radius)
            assert_allclose(getattr(pasted, name)(H, B, radius), ours)
    same(run(minimizer(pasted.trust_steps)), run(unconstrained.trust_region, radius=1))
    same(run(minimizer(pasted.newton_cg_steps)), run(unconstrained.newton_cg))


def test_both_modes_of_differentiation():
    pasted, fun = paste("automatic-differentiation"), QUARTIC.fun
    tape = calculus.record(fun, [2, 3])
    adjoints = pasted.sweep_back(tape, len(tape) - 1)
    assert [adjoints[0], adjoints[1]] == calculus.autodiff(fun)([2, 3]).tolist()
    slopes = lambda a, b, y: b, lambda a, b, y: a
    ours = calculus.autodiff(np.prod, mode="forward")([2, 3])
    assert pasted.push_forward(np.multiply, slopes, [2, 3], [1, None]) == (6, ours[0])


def test_momentum_and_samples():
    pasted, fixed = paste("momentum"), {"rate": 0.004, "momentum": 0.5, "maxiter": 9}
    for name, steps in [
        ("heavy_ball", pasted.heavy_ball_steps),
        ("nesterov", pasted.nesterov_steps),
    ]:
        same(run(minimizer(steps), **fixed), run(getattr(unconstrained, name), **fixed))
    drawn = []

    def gradient(x, rows):
        drawn.append(rows)
        return (M[rows] @ x - 1) @ M[rows] / rows.size

    given = {"batch_jac": gradient, "terms": 8, "batch": 8, "rate": 0.1, "maxiter": 9}
    for name, steps in [
        ("stochastic_gradient", pasted.sgd_steps),
        ("adam", pasted.adam_steps),
    ]:
        drawn.clear()
        ours = getattr(unconstrained, name)(
            lambda x: np.sum((M @ x - 1) ** 2), ZERO, **given
        )
        same(steps(gradient, ZERO, drawn.copy(), lambda k: 0.1), ours)


def test_proximal_methods():
    pasted, b = paste("proximal-methods"), np.arange(8.0)
    given = lambda x: (M @ x - b) @ M, pasted.soft_threshold, ZERO
    for method in ("ista", "fista"):
        rate, fast = 1 / np.linalg.norm(M, 2) ** 2, method == "fista"
        ours = convex.lasso(M, b, 1, method=method)
        same(pasted.proximal_steps(*given, rate, fast=fast), ours)
    r = b - M @ (x := ours.history.x[3])
    assert_allclose(pasted.lasso_gap(M, 1, x, r, r), ours.history.optimality[3])
    for name, arguments in [
        ("subgradient_steps", (np.sign, B, 0.3)),
        ("admm_steps", (M, b, G, convex.soft_threshold, 2)),
    ]:
        mine, ours = (first(getattr(h, name)(*arguments), 9) for h in (pasted, convex))
        assert_allclose(mine, ours)


def test_the_receding_horizon():
    given = partial(control.bounded_control, 1, 1, 1, 1, horizon=2, lower=-2), np.add
    pasted = paste("predictive-control")
    mine = [
        x
        for _, x in itertools.islice(pasted.receding_horizon(*given, np.array([7])), 5)
    ]
    assert_allclose(
        mine, control.predictive_control(*given, 7, 5).details["states"][1:]
    )


def test_projections():
    pasted, E, z = paste("inequality"), ELLIPSE.ellipsoid, np.array([3.0, 2.0])
    same(pasted.nearest_point_steps(E, z), sets.nearest_point(E, z))
    pasted, ball = paste("constrained-least-squares"), sets.Ellipsoid(400 * np.eye(4))
    ours = constrained.constrained_lstsq(M, np.ones(8), ball)
    assert ours.multipliers.ineq > 0
    assert_allclose(pasted.projected_fit(M, np.ones(8), ball), ours.x)


def test_dual_ascent():
    pasted, given = paste("duality"), (ELLIPSE.fun, ELLIPSE.x0, ELLIPSE.constraints)
    q = convex.DualFunction(*given, jac=ELLIPSE.jac)
    same(
        pasted.ascent_steps(q, np.zeros(1)), convex.dual_ascent(*given, jac=ELLIPSE.jac)
    )


def test_pivoting_methods():
    pasted, (c, A, b) = paste("linear-programming"), (-abs(B), abs(G), H)
    same(
        pasted.tableau_steps(c, A, b, "bland"),
        programs.textbook_simplex(c, A, b, rule="bland"),
    )
    pasted = paste("quadratic-programming")
    same(pasted.working_set_steps(*QP, ZERO), programs.textbook_active_set(*QP, ZERO))
    ours = programs.enumerate_active_sets(*QP[:2], G=G, h=H)
    same(pasted.every_active_set(*QP, G[:0], H[:0]), ours, atol=1e-7)
    ours = programs.equality_qp(Q, B, G[:2], H[:2])
    assert_allclose(pasted.solve_lagrange(Q, B, G[:2], H[:2])[0], ours.x)


def test_cuts():
    pasted, con = paste("cutting-planes"), ELLIPSE.constraints
    given = np.sum, [0, 0], Constraints(g=con.g, g_jac=con.g_jac, lower=-2, upper=2)
    mine = constrained_minimizer(pasted.cutting_plane_steps)(*given)
    same(mine, convex.textbook_kelley(*given))
    p = ELLIPSE
    ours = convex.ellipsoid_method(p.fun, p.x0, con, jac=p.jac, radius=2, maxiter=20)
    f, g = lambda x: (p.fun(x), p.jac(x)), lambda x: (con.g(x)[0], con.g_jac(x)[0])
    same(pasted.ellipsoid_steps(f, g, p.x0, 2 * np.eye(2)), ours)


def test_interior_points():
    pasted = paste("interior-point")
    ours = programs.log_barrier(*QP[:2], ZERO, G=G, h=H, tau=1, maxiter=8)
    same(pasted.barrier_steps(*QP, ZERO, 1, 10), ours)
    # The library chooses its own start and units. On data that are all near 1, and
    # that the origin satisfies, those are x = 0 and s = μ = 1.
    P, q, A = np.eye(2), np.array([-1.0, -0.9]), np.array([[1.0, 0.9], [0.9, -1.0]])
    newton = partial(pasted.newton_system, P, q, A, np.ones(2))
    steps = pasted.predictor_corrector_steps(
        newton, np.zeros(2), np.ones(2), np.ones(2)
    )
    same(steps, programs.interior_point(P, q, G=A, h=np.ones(2), maxiter=2))


def test_control():
    pasted, (A, b) = paste("optimal-control"), problems.double_integrator()
    x0, eye, one = np.array([1.0, 0.0]), np.eye(2), np.eye(1)
    ours = control.minimum_energy(A, b, x0, [0, 0], 6)
    assert_allclose(pasted.least_input(A, b, x0, np.zeros(2), 6), ours.x)
    ours = control.riccati(A, b, eye, one, 6)
    assert_allclose(pasted.backward_sweep(A, b, eye, one, eye, 6)[0], ours[0])
    step = pasted.square_root_step(A, b, np.eye(3, 2, -1), np.eye(3, 1), eye)
    assert_allclose(step[1], ours[0][-1])
    assert_allclose(step[2].T @ step[2], ours[1][-2])
    P, E, side = pasted.transcribe(A, b, eye, one, eye, x0, 6)
    z = programs.equality_qp(P, np.zeros(len(P)), E, side).x
    assert_allclose(z[:6], control.bounded_control(A, b, eye, one, x0, 6).x)

    def F(x, u):
        return np.sin(x) + u

    problem = control.ControlProblem(F, lambda x, u: u @ u, np.sum, x0, 3, inputs=2)
    derivatives = lambda x, u: (np.diag(np.cos(x)), eye), lambda x, u: (0 * x, 2 * u)
    mine = pasted.adjoint_sweep(F, *derivatives, np.ones_like, x0, M[:3, :2])
    for part, its in zip(mine, problem.adjoint(M[:3, :2]), strict=True):
        assert_allclose(part, its, atol=1e-8)
