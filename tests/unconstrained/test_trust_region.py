"""The theorems of trust regions, and SciPy's calls of the same methods."""

import tracemalloc
from functools import partial

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose
from scipy import optimize, sparse
from scipy.optimize import rosen, rosen_der, rosen_hess, rosen_hess_prod

from optlib import Status, minimize
from optlib import unconstrained as u

STEPS = [u.cauchy_step, u.dogleg_step, u.steihaug_step, u.exact_step]
NAMES = ["trust-exact", "dogleg", "trust-ncg", "trust-krylov", "Newton-CG"]


def models(kind, count=60):
    """H, g and a radius, over many scales."""
    rng = np.random.default_rng(0)
    for n in rng.integers(2, 8, count):
        values, c = (
            np.sort(rng.normal(size=n) * 10 ** rng.uniform(-2, 2, n)),
            rng.normal(size=n),
        )
        V = np.linalg.qr(rng.normal(size=(n, n)))[0]
        if kind in ("definite", "singular"):
            values = np.abs(values) * (np.arange(n) >= (kind == "singular"))
        elif kind != "any":
            values[0] = -np.abs(values).max() * 1.1
            c[0] *= {"hard": 0, "hard, on the axes": 0, "nearly hard": 1e-11}[kind]
            V = np.eye(n) if "axes" in kind else V
        unit = 10.0 ** rng.integers(-8, 9)
        yield unit * V * values @ V.T, unit * V @ c, 10 ** rng.uniform(-2, 3)


each_kind = pytest.mark.parametrize(
    "kind", ["any", "definite", "singular", "hard", "hard, on the axes", "nearly hard"]
)


def fall(H, g, p):
    return -(g + H @ p / 2) @ p


@each_kind
@pytest.mark.parametrize("step", STEPS)
def test_every_step_is_inside_and_has_the_cauchy_decrease(step, kind):
    for H, g, radius in models(kind):
        p = step(H, g, radius)
        assert norm(p) <= radius * (1 + 1e-9)
        least = norm(g) * min(radius, norm(g) / norm(H, 2)) / 2
        cauchy = fall(H, g, u.cauchy_step(H, g, radius))
        assert fall(H, g, p) * (1 + 1e-9) >= max(cauchy, least)


@each_kind
def test_the_exact_step_meets_its_conditions(kind):
    hard = 0
    for H, g, radius in models(kind):
        p, size = u.exact_step(H, g, radius), norm(H, 2) + norm(g) / radius
        mu, least = -p @ (H @ p + g) / (p @ p), np.linalg.eigvalsh(H)[0]
        assert norm(H @ p + mu * p + g) <= 1e-9 * size * radius
        assert min(mu, mu + least) >= -1e-9 * size
        assert abs(mu * (radius - norm(p))) <= 1e-9 * size * radius
        hard += mu + least < 1e-8 * size
    assert hard > 20 or "hard" not in kind


@pytest.mark.parametrize("step", STEPS)
def test_with_no_gradient_only_the_exact_step_moves(step):
    assert norm(step(np.diag([1, -1]), [0, 0], 2)) == 2 * (step is u.exact_step)
    assert not step(np.eye(2), [0, 0], 2).any()


@pytest.mark.parametrize("step", [*STEPS[1:], partial(u.steihaug_step, eta=1e-9)])
def test_f_falls_at_each_step_and_the_end_is_fast(step):
    result = u.trust_region(rosen, [-1.2, 1], jac=rosen_der, hess=rosen_hess, step=step)
    assert result.success and (np.diff(result.history.fun) < 0).all()
    assert result.nit - result.history.steps_to(1e-2) <= 4


@pytest.mark.parametrize("method", NAMES)
@pytest.mark.parametrize("form", ["hess", "hessp", "sparse", "none"])
def test_scipys_names_with_each_form_of_the_hessian(method, form):
    given = {"method": method, "args": (3.0,), "jac": lambda x, c: c * rosen_der(x)}
    second = {
        "hess": {"hess": lambda x, c: c * rosen_hess(x)},
        "hessp": {"hessp": lambda x, v, c: c * rosen_hess_prod(x, v)},
        "sparse": {"hess": lambda x, c: sparse.csr_array(c * rosen_hess(x))},
        "none": {},
    }
    call = (lambda x, c: c * rosen(x)), [1.1, 1.2, 1.3]
    given["options"] = {"xtol" if method == "Newton-CG" else "gtol": 1e-9}
    ours = minimize(*call, **given, **second[form])
    assert ours.success and (ours.nhev > 0) == (form != "none")
    assert_allclose(
        ours.x, optimize.minimize(*call, **given, **second["hess"]).x, atol=1e-5
    )


def test_the_first_radius_is_honored():
    options = {"initial_trust_radius": 0.01, "max_trust_radius": 1000.0, "eta": 0.15}
    path = minimize(rosen, [-1.2, 1], method="trust-exact", options=options).history.x
    assert norm(path[1] - path[0]) == pytest.approx(0.01)


@pytest.mark.parametrize("method", ["trust-ncg", "Newton-CG"])
@pytest.mark.parametrize("form", ["hessp", "hess", None])
def test_no_matrix_is_formed_at_a_hundred_thousand_variables(method, form):
    c = np.linspace(1, 2, 100_000)
    second = {
        "hessp": lambda x, v: c * np.cosh(x - c) * v,
        "hess": lambda x: sparse.diags(c * np.cosh(x - c)),
    }
    given = {"jac": lambda x: c * np.sinh(x - c), "options": {"history": False}}
    given |= {form: second[form]} if form else {}
    tracemalloc.start()
    result = minimize(lambda x: c @ np.cosh(x - c), 0 * c, method=method, **given)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.success and np.allclose(result.x, c) and peak < 70 * c.nbytes


@pytest.mark.parametrize("method", NAMES)
def test_a_plane_is_unbounded_and_a_hessian_of_nan_is_no_success(method):
    plane = minimize(np.sum, [0, 0], method=method, jac=np.ones_like)
    assert plane.status is Status.UNBOUNDED and plane.nit < 100
    broken = minimize(
        rosen, [3, 1], method=method, hess=lambda x: np.full((2, 2), np.nan)
    )
    assert broken.status is Status.NON_FINITE and "hess" in broken.message


def test_a_dense_step_refuses_too_many_variables():
    with pytest.raises(ValueError, match="use trust-ncg"):
        minimize(np.sum, np.zeros(10**6), method="trust-exact")
