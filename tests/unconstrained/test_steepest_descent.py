"""The theory of steepest descent."""

import numpy as np
import pytest

from optlib import problems
from optlib.unconstrained import steepest_descent

seeds = pytest.mark.parametrize("seed", range(8))


def random_quadratic(seed):
    """A positive definite Q with its eigenvalues and eigenvectors, and a start."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 9)
    V, _ = np.linalg.qr(rng.normal(size=(n, n)))
    values = np.sort(10 ** rng.uniform(0, 2, n))
    return V * values @ V.T, values, V, rng.normal(size=n)


def descend(Q, x0, **options):
    p = problems.quadratic(Q, np.zeros(len(Q)))
    return steepest_descent(p.fun, x0, jac=p.jac, **{"maxiter": 12, **options}).history


@seeds
def test_no_step_is_worse_than_kantorovich_bound(seed):
    Q, values, _, x0 = random_quadratic(seed)
    kappa, f = values[-1] / values[0], descend(Q, x0).fun
    bound = ((kappa - 1) / (kappa + 1)) ** 2
    assert np.all(f[1:] <= (1 + 1e-9) * bound * f[:-1]) and bound < 1 - 1 / kappa


@seeds
def test_the_worst_start_attains_the_bound(seed):
    Q, values, V, _ = random_quadratic(seed)
    kappa = values[-1] / values[0]
    f = descend(Q, V[:, 0] / values[0] + V[:, -1] / values[-1], maxiter=5).fun
    np.testing.assert_allclose(f[1:] / f[:-1], ((kappa - 1) / (kappa + 1)) ** 2)


@seeds
def test_steps_follow_the_formula_and_turn_at_right_angles(seed):
    Q, _, _, x0 = random_quadratic(seed)
    history = descend(Q, x0, maxiter=5)
    g = history.x @ Q
    g /= np.linalg.norm(g, axis=1, keepdims=True)
    np.testing.assert_allclose(history["step"], 1 / np.sum(g @ Q * g, axis=1)[:-1])
    np.testing.assert_allclose(np.sum(g[1:] * g[:-1], axis=1), 0, atol=1e-7)


@seeds
def test_one_step_is_enough_if_the_gradient_is_an_eigenvector(seed):
    Q, _, V, x0 = random_quadratic(seed)
    assert descend(Q, 3 * V[:, -1]).steps_to(1e-9) == 1
    assert descend(Q, x0).steps_to(1e-9) != 1


@seeds
def test_scaling_is_a_change_of_variables(seed):
    Q, _, V, x0 = random_quadratic(seed)
    T = V * np.linspace(1, 2, len(Q)) @ V.T + np.diag(np.arange(len(Q)))
    scaled = descend(Q, x0, scaling=np.linalg.inv(T @ T), maxiter=4)
    changed = descend(T @ Q @ T, np.linalg.solve(T, x0), maxiter=4)
    np.testing.assert_allclose(scaled.x, changed.x @ T, atol=1e-8)
    assert descend(Q, x0, scaling=Q).steps_to(1e-9) == 1


def test_every_form_of_a_scaling_gives_the_same_run():
    Q, x0, D = [[3, 1], [1, 20]], [1, 1], [1, 4]
    forms = [D, np.diag(D), [[1], [4]], lambda x: D, lambda x: np.diag(D)]
    first, *others = (descend(Q, x0, scaling=form, maxiter=4).x for form in forms)
    for other in others:
        np.testing.assert_allclose(other, first, atol=1e-12)


@pytest.mark.parametrize(
    "scaling",
    [[1, 0], [1, 2, 3], [1, np.nan], [[1, 2], [2, 1]], [[1, 1], [0, 1]], lambda x: -x],
)
def test_a_scaling_that_is_not_positive_definite_is_refused(scaling):
    with pytest.raises(ValueError, match="scaling"):
        descend(np.eye(2), [1, 1], scaling=scaling)
