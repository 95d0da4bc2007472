"""Newton's method and its directions."""

from functools import partial

import numpy as np
import pytest

from optlib import Status, linesearch, problems
from optlib.roots import convergence_order
from optlib.unconstrained import (
    cholesky_direction,
    flipped_direction,
    newton,
    newton_direction,
    pseudo_inverse_direction,
    replaced_direction,
    shifted_direction,
)

MODIFIED = [shifted_direction, cholesky_direction, replaced_direction]
MODIFIED += [flipped_direction]
ALL = [*MODIFIED, newton_direction, pseudo_inverse_direction]
pure = partial(newton, direction=newton_direction, search=None)
seeds = pytest.mark.parametrize("seed", range(6))


def symmetric(seed, values):
    """A matrix with these eigenvalues, its eigenvectors, and a gradient."""
    rng = np.random.default_rng(seed)
    V, _ = np.linalg.qr(rng.normal(size=(len(values), len(values))))
    return V * values @ V.T, V, rng.normal(size=len(values))


def solve(p, method=newton, **options):
    return method(p.fun, p.x0, jac=p.jac, hess=p.hess, **options)


@pytest.mark.parametrize("direction", ALL)
def test_one_step_minimizes_a_quadratic(direction):
    Q, _, b = symmetric(0, [0.1, 1, 30, 2000])
    p = problems.quadratic(Q, b)
    result = solve(p, direction=direction)
    assert result.success
    np.testing.assert_allclose(result.history.x[1], p.solution, rtol=1e-9)


@pytest.mark.parametrize("direction", MODIFIED)
def test_the_order_is_two_from_an_indefinite_start(direction):
    p = problems.quartic()
    result = solve(p, direction=direction, tol=1e-13)
    errors = np.linalg.norm(result.history.x - p.solution, axis=1)
    order, _ = convergence_order(errors, floor=1e-13, last=3)
    assert result.success and order == pytest.approx(2, abs=0.05)
    assert np.all(np.diff(result.history.fun) <= 1e-12)


def test_an_indefinite_start_stalls_the_damped_method():
    result = solve(
        problems.quartic(), direction=newton_direction, search=linesearch.exact
    )
    assert result.status is Status.STALLED and "downhill" in result.message


@seeds
def test_the_pure_method_does_not_notice_a_linear_change_of_variables(seed):
    p = problems.rosenbrock()
    T, _, _ = symmetric(seed, [0.1, -10])
    changed = pure(
        lambda y: p.fun(T @ y),
        np.linalg.solve(T, p.x0),
        jac=lambda y: T @ p.jac(T @ y),
        hess=lambda y: T @ p.hess(T @ y) @ T,
        maxiter=4,
    )
    original = solve(p, pure, maxiter=4)
    np.testing.assert_allclose(changed.history.x @ T, original.history.x, rtol=1e-6)


@pytest.mark.parametrize("direction", MODIFIED)
@pytest.mark.parametrize(
    "values", [[-5, -1, 2], [-3, -2, -1], [0, 0, 4], [0, 0, 0], [-1e20, 1, 1e20]]
)
def test_a_modified_direction_always_descends(direction, values):
    for seed in range(10):
        H, _, g = symmetric(seed, values)
        d = direction(H, g)
        assert np.isfinite(d).all() and g @ d < 0


@seeds
def test_each_modification_solves_with_the_matrix_that_it_promises(seed):
    H, V, g = symmetric(seed, [-3, 0.1, 7])
    promised = {
        shifted_direction: [0.5, 3.6, 10.5],
        cholesky_direction: [5, 8.1, 15],  # The shifts 0, 0.5 and 2 fail; 8 works.
        replaced_direction: [0.5, 0.5, 7],
    }
    for direction, values in promised.items():
        np.testing.assert_allclose(V * values @ V.T @ direction(H, g, delta=0.5), -g)


@seeds
@pytest.mark.parametrize("corner", [1.0, 0.0])
def test_the_default_direction_is_free_of_units(seed, corner):
    H, _, g = symmetric(seed, [-3, 0.1, 7])
    H[0, 0] *= corner
    rng = np.random.default_rng(seed)
    c, s = 10 ** rng.uniform(-9, 9), 10 ** rng.uniform(-6, 6, 3)
    rescaled = flipped_direction(c * s[:, None] * H * s, c * s * g)
    np.testing.assert_allclose(s * rescaled, flipped_direction(H, g), rtol=1e-8)


@seeds
def test_the_pseudo_inverse_steps_to_the_nearest_of_many_minimizers(seed):
    Q, V, x0 = symmetric(seed, [0, 0, 1, 5])
    b = Q @ np.ones(4)
    result = newton(
        lambda x: x @ Q @ x / 2 - b @ x,
        x0,
        jac=lambda x: Q @ x - b,
        hess=lambda x: Q,
        direction=pseudo_inverse_direction,
    )
    nearest = 1 + V[:, :2] @ V[:, :2].T @ (x0 - 1)
    assert result.success
    np.testing.assert_allclose(result.history.x[1], nearest, atol=1e-10)


def test_a_hessian_that_is_singular_or_undefined_ends_the_run():
    singular = pure(lambda x: x[0] ** 2, [1, 1], hess=lambda x: np.diag([2, 0]))
    assert singular.status is Status.STALLED and "singular" in singular.message
    undefined = newton(lambda x: x[0] ** 2, [1], hess=lambda x: np.nan)
    assert undefined.status is Status.NON_FINITE and "hess" in undefined.message


def test_bad_input_is_refused():
    p = problems.quartic()
    with pytest.raises(TypeError, match="direction is 'shift'"):
        solve(p, direction="shift")
    with pytest.raises(ValueError, match="delta is 0"):
        solve(p, direction=partial(shifted_direction, delta=0))
    with pytest.raises(ValueError, match=r"hess\(x\) has shape \(3, 3\)"):
        newton(p.fun, p.x0, hess=lambda x: np.eye(3))
