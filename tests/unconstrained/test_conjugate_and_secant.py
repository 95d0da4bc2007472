"""The theorems of conjugate gradients and of quasi-Newton methods."""

import tracemalloc
from functools import partial

import numpy as np
import pytest

from optlib import linalg, problems
from optlib import unconstrained as u
from optlib.linesearch import backtracking, exact

UPDATES = {
    "rank one": u.rank_one_update,
    "DFP": u.dfp_update,
    "BFGS": u.bfgs_update,
    "φ = 0.3": partial(u.broyden_update, phi=0.3),
    "φ = 4": partial(u.broyden_update, phi=4),
}
RELATIVES = {
    "Polak-Ribiere": u.conjugate_gradient,
    "Fletcher-Reeves": partial(u.conjugate_gradient, beta=u.fletcher_reeves),
    "PARTAN": u.partan,
    "DFP": partial(u.dfp, scaling="never"),
    "BFGS": u.bfgs,
    "self-scaled": partial(u.broyden, scaling="always"),
    "Broyden": partial(u.broyden, phi=2.0, scaling="first"),
    "memoryless": partial(u.lbfgs, memory=1, scaling="never"),
    "L-BFGS": partial(u.lbfgs, memory=3),
}
QUARTIC, ROSENBROCK = problems.quartic(), problems.rosenbrock()


def definite(rng, eigenvalues):
    V, _ = np.linalg.qr(rng.normal(size=(len(eigenvalues),) * 2))
    return V * eigenvalues @ V.T


def quadratic(seed, n=6):
    rng = np.random.default_rng(seed)
    Q = definite(rng, np.linspace(2, 20, n))
    return Q, problems.quadratic(Q, rng.normal(size=n))


def triple(seed):
    """A definite S, and a pair with pᵀq > 0."""
    rng = np.random.default_rng(seed)
    S, H = (definite(rng, rng.uniform(0.1, 10, 5)) for _ in range(2))
    p = rng.normal(size=5)
    return S, p, H @ p


def run(method, p, **options):
    return method(p.fun, p.x0, jac=p.jac, **options)


def estimates(update, p, **options):
    """Every S of a run."""
    kept = []

    def recording(S, step, change):
        kept.append(update(S, step, change))
        return kept[-1]

    run(u.quasi_newton, p, update=recording, **options)
    return kept


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", RELATIVES)
def test_with_exact_searches_all_take_the_steps_of_linear_cg(name, seed):
    Q, p = quadratic(seed)
    expected = linalg.linear_cg(Q, -p.jac(p.x0)).history.x
    result = run(RELATIVES[name], p, search=exact)
    assert result.success
    np.testing.assert_allclose(result.history.x[:7], expected, atol=1e-9)


def test_so_do_conjugate_gradients_with_hessians():
    Q, p = quadratic(0)
    points = run(u.hessian_conjugate_gradient, p, hess=p.hess).history.x
    np.testing.assert_allclose(points, linalg.linear_cg(Q, -p.jac(p.x0)).history.x)


@pytest.mark.parametrize("every", [1, 2, 3])
@pytest.mark.parametrize("name", RELATIVES)
def test_a_restart_gives_the_partial_method(name, every):
    Q, p = quadratic(1)
    expected = linalg.linear_cg(Q, -p.jac(p.x0), restart=every, maxiter=7).history.x
    result = run(RELATIVES[name], p, search=exact, restart=every, maxiter=7)
    np.testing.assert_allclose(result.history.x, expected, atol=1e-9)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("name", UPDATES)
def test_an_update_is_symmetric_and_meets_the_secant_equation(name, seed):
    S, p, q = given = triple(seed)
    new = UPDATES[name](S, p, q)
    np.testing.assert_allclose(new @ q, p, atol=1e-10)
    np.testing.assert_allclose(new, new.T, atol=1e-12)
    assert name == "rank one" or np.linalg.eigvalsh(new)[0] > 0
    assert all(map(np.array_equal, given, triple(seed)))


def test_rank_one_can_lose_definiteness_and_skips_a_zero_denominator():
    q = np.array([1.0, 0.0])
    new = u.rank_one_update(np.eye(2), np.array([0.5, 1.0]), q)
    assert np.linalg.eigvalsh(new)[0] < 0
    np.testing.assert_array_equal(
        u.rank_one_update(np.eye(2), np.ones(2), q), np.eye(2)
    )


@pytest.mark.parametrize("seed", range(5))
def test_bfgs_is_dfp_for_the_hessian_and_broyden_mixes_them(seed):
    S, p, q = triple(seed)
    dual = np.linalg.inv(u.dfp_update(np.linalg.inv(S), q, p))
    np.testing.assert_allclose(u.bfgs_update(S, p, q), dual, atol=1e-10)
    mixture = 0.7 * u.dfp_update(S, p, q) + 0.3 * dual
    np.testing.assert_allclose(u.broyden_update(S, p, q, phi=0.3), mixture, atol=1e-10)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", UPDATES)
def test_n_exact_steps_find_the_inverse_hessian(name, seed):
    Q, p = quadratic(seed)
    S = estimates(UPDATES[name], p, search=exact, scaling="never")[5]
    np.testing.assert_allclose(S @ Q, np.eye(6), atol=1e-6)


def test_rank_one_needs_no_line_search_for_that():
    Q, _ = quadratic(0)
    S = np.eye(6)
    for p in np.random.default_rng(1).normal(size=(6, 6)):
        S = u.rank_one_update(S, p, Q @ p)
    np.testing.assert_allclose(S @ Q, np.eye(6), atol=1e-9)


@pytest.mark.parametrize("name", ["DFP", "φ = 0.3", "BFGS"])
def test_self_scaling_never_worsens_the_condition_of_sq(name):
    Q, p = quadratic(2)
    Q, p = 100 * Q, problems.quadratic(100 * Q, -p.jac(p.x0))

    def conditions(scaling):
        kept = estimates(UPDATES[name], p, search=exact, scaling=scaling)[:6]
        spectra = [np.linalg.eigvals(S @ Q).real for S in [np.eye(6), *kept]]
        return np.array([values.max() / values.min() for values in spectra])

    assert np.all(np.diff(conditions("always")) <= 1e-9)
    assert conditions("never")[1] > 100 * conditions("never")[0]


@pytest.mark.parametrize("phi", [0.0, 0.5, 3.0])
def test_with_exact_searches_the_family_agrees_on_any_function(phi):
    options = {"search": exact, "scaling": "never", "maxiter": 5}
    np.testing.assert_allclose(
        run(u.broyden, QUARTIC, phi=phi, **options).history.x,
        run(u.bfgs, QUARTIC, **options).history.x,
        atol=1e-7,
    )


def test_unlimited_memory_is_bfgs_and_no_memory_is_polak_ribiere():
    options = {"scaling": "never", "maxiter": 12}
    np.testing.assert_allclose(
        run(u.lbfgs, ROSENBROCK, memory=50, **options).history.x,
        run(u.bfgs, ROSENBROCK, **options).history.x,
        atol=1e-7,
    )
    options = {"search": exact, "maxiter": 5}
    np.testing.assert_allclose(
        run(u.lbfgs, QUARTIC, memory=1, scaling="never", **options).history.x,
        run(u.conjugate_gradient, QUARTIC, **options).history.x,
        atol=1e-7,
    )


def test_bfgs_converges_superlinearly():
    points = run(u.bfgs, QUARTIC, tol=1e-13).history.x
    errors = np.linalg.norm(points - QUARTIC.solution, axis=1)
    errors = errors[errors > 1e-13]
    assert errors[-1] / errors[-3] < 1e-3 < errors[3] / errors[1]


@pytest.mark.parametrize("method", [u.conjugate_gradient, u.bfgs, u.dfp])
def test_every_step_lies_in_the_cone(method):
    def widest(**options):
        points = run(method, ROSENBROCK, maxiter=25, **options).history.x
        steps, g = (
            np.diff(points, axis=0),
            np.array([*map(ROSENBROCK.jac, points[:-1])]),
        )
        lengths = np.linalg.norm(steps, axis=1) * np.linalg.norm(g, axis=1)
        return np.degrees(np.arccos((-(steps * g).sum(axis=1) / lengths).min()))

    assert widest(cone=80) < 80 < widest()


def test_an_update_is_skipped_where_f_curves_downward():
    pairs = []

    def recording(S, p, q):
        pairs.append(p @ q)
        return u.bfgs_update(S, p, q)

    result = u.quasi_newton(np.cos, 0.1, update=recording, search=backtracking)
    assert result.success and result.fun == pytest.approx(-1)
    assert min(pairs) > 0 and len(pairs) < result.nit


@pytest.mark.parametrize("exact_hessian", [True, False])
def test_newton_on_the_stiff_subspace_leaves_the_rate_of_the_rest(exact_hessian):
    rng = np.random.default_rng(0)
    V, _ = np.linalg.qr(rng.normal(size=(8, 8)))
    p = problems.quadratic(V * [1e4, 3e3, 1, 1.5, 2, 3, 3.5, 4] @ V.T, V.sum(axis=1))
    hess = p.hess if exact_hessian else None
    basis = V[:, :2] @ [[1, 2, 0], [1, -1, 0]]
    result = run(u.subspace_newton, p, hess=hess, basis=basis, search=exact)
    E = result.history.fun[:12] - p.minimum
    assert result.success and np.all(E[1:] <= 1.001 * (3 / 5) ** 2 * E[:-1])


@pytest.mark.parametrize("method", [u.conjugate_gradient, u.partan, u.bfgs, u.lbfgs])
def test_a_saddle_on_the_way_is_left_behind(method):
    result = method(lambda x: x[0] ** 2 - x[1] ** 2 + x[1] ** 4, [1, 0])
    assert result.success and result.fun == pytest.approx(-0.25)


@pytest.mark.parametrize("method", [u.conjugate_gradient, u.bfgs, u.lbfgs])
def test_a_stall_in_wild_units_is_mended_by_rescaling(method):
    units, p = np.array([1e-7, 1e7]), ROSENBROCK
    fun, jac = lambda x: p.fun(x / units), lambda x: p.jac(x / units) / units
    result = method(fun, p.x0 * units, jac=jac)
    assert result.success
    np.testing.assert_allclose(result.x, units, rtol=1e-5)


@pytest.mark.parametrize("method", [u.conjugate_gradient, u.lbfgs])
def test_memory_is_linear_with_history_off(method):
    n = 100_000
    c, w = np.linspace(1, 2, n), np.linspace(1, 5, n)
    fun, jac = lambda x: w @ np.cosh(x - c), lambda x: w * np.sinh(x - c)
    tracemalloc.start()
    result = method(fun, np.zeros(n), jac=jac, history=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.success and peak < 70 * c.nbytes
    np.testing.assert_allclose(result.x, c, rtol=1e-6)


@pytest.mark.parametrize(
    ("method", "options", "words"),
    [
        (u.bfgs, {"scaling": "allways"}, "Did you mean 'always'"),
        (u.bfgs, {"restart": 0}, "restart is 0"),
        (u.conjugate_gradient, {"cone": 120}, "cone is 120"),
        (u.conjugate_gradient, {"beta": "polak"}, "beta is 'polak'"),
        (u.quasi_newton, {"update": "dfp"}, "update is 'dfp'"),
        (u.broyden, {"phi": np.nan}, "phi is nan"),
        (u.lbfgs, {"memory": 0}, "memory is 0"),
        (u.subspace_newton, {"basis": [[0], [0]]}, "basis spans nothing"),
        (u.subspace_newton, {"basis": np.eye(3)}, "basis has shape"),
    ],
)
def test_a_wrong_option_is_named(method, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        run(method, QUARTIC, **options)
