"""Random searches for a counter-example to the theorem of Chapter 14."""

import numpy as np
import pytest
from scipy.linalg import eigh

from optlib.algorithms.basics import run
from optlib.algorithms.nonlinear_least_squares import gauss_newton


def instances(rho):
    """Quadratic residuals with a stationary point at 0, where ρ is as given."""
    rng = np.random.default_rng(14)
    for n in [1, 2, 3, 4] * 8:
        U = np.linalg.qr(rng.standard_normal((n + 1, n + 1)))[0]
        V = np.linalg.qr(rng.standard_normal((n, n)))[0]
        J0 = U[:, :n] * 10 ** rng.uniform(0, 1, n) @ V
        H = rng.standard_normal((n + 1, n, n))
        H += H.swapaxes(1, 2)
        M = np.tensordot(U[:, n], H, 1)
        r0 = U[:, n] * rho / abs(eigh(M, J0.T @ J0)[0]).max()
        yield r0, J0, H, rng.standard_normal(n)


def errors(r0, J0, H, x0, steps):
    """The errors of Gauss–Newton, in the norm ‖J e‖ of the proof."""
    method = gauss_newton(
        lambda x: r0 + J0 @ x + H @ x @ x / 2, lambda x: J0 + H @ x, x0
    )
    return np.array([np.linalg.norm(J0 @ p.x) for p in run(method, maxiter=steps)])


@pytest.mark.parametrize("rho", [0.3, 0.9])
def test_the_error_shrinks_by_rho(rho):
    """thm-gauss-newton-rate, for ρ < 1."""
    for r0, J0, H, v in instances(rho):
        e = errors(r0, J0, H, 1e-4 * v, 8)
        assert np.all(e <= e[0] * (rho + 0.02) ** np.arange(9) + 1e-11)


def test_a_perfect_fit_is_reached_quadratically():
    """thm-gauss-newton-rate, for r(x*) = 0. The step's error is J⁺ (eᵀ∇²r e) / 2."""
    for r0, J0, H, v in instances(0):
        for size in (1e-3, 1e-5):
            e = errors(r0, J0, H, size * v, 1)
            assert e[1] <= np.linalg.norm(H) * e[0] ** 2


def test_the_iterates_leave_if_rho_exceeds_one():
    """thm-gauss-newton-rate, for ρ > 1."""
    for r0, J0, H, v in instances(1.5):
        e = errors(r0, J0, H, 1e-9 * v, 25)
        assert e.max() > 50 * e[0]


def test_dependent_columns_make_a_perfect_fit_linear():
    """thm-gauss-newton-rate fails if J(x*) = 0: each step only halves the error."""
    for _, _, H, v in instances(0):
        method = gauss_newton(lambda x, H=H: H @ x @ x / 2, lambda x, H=H: H @ x, v)
        assert np.allclose(run(method, maxiter=5)[-1].x, v / 2**5)


def test_a_rough_residual_is_not_fitted_quadratically():
    """thm-gauss-newton-rate fails for r = x + |x|^(3/2), which has one derivative."""
    for x0 in 10 ** np.random.default_rng(0).uniform(-9, -7, (10, 1)):
        method = gauss_newton(
            lambda x: x + abs(x) ** 1.5,
            lambda x: np.diag(1 + 1.5 * np.sign(x) * abs(x) ** 0.5),
            x0,
        )
        assert abs(run(method, maxiter=1)[-1].x) > 1000 * x0**2


def test_one_step_can_raise_the_ordinary_norm():
    """thm-gauss-newton-rate can promise no more than R-linear convergence in ‖e‖."""
    method = gauss_newton(
        lambda x: np.array([x[0], 10 * x[1], 1 + 5 * x[0] * x[1]]),
        lambda x: np.array([[1, 0], [0, 10], 5 * x[::-1]]),
        np.full(2, 1e-4),
    )
    e = [np.linalg.norm(point.x) for point in run(method, maxiter=2)]
    assert e[1] > 3 * e[0] and np.isclose(e[2], 0.5**2 * e[0], rtol=0.01)
