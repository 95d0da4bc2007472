"""Jacobi, Gauss–Seidel and relaxation against their theorems."""

from functools import partial

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

from optlib import Status, linalg

SOLVERS = [linalg.jacobi, linalg.gauss_seidel, partial(linalg.relaxation, omega=0.8)]


def chain(n):
    return 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)


def dominant(seed, n=6):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(n, n))
    np.fill_diagonal(A, np.abs(A).sum(axis=1) * rng.choice([-1, 1], n))
    return A, rng.normal(size=n)


def radius(A, method, **options):
    M = linalg.iteration_matrix(A, method, **options)
    return linalg.contraction_factors(M).spectral_radius


@pytest.mark.parametrize("omega", [0.6, 1.0, 1.5])
def test_a_step_is_the_sweep_written_out(omega):
    A, b = dominant(0)
    x0 = np.arange(6.0)
    x = x0.copy()
    for i in range(6):
        x[i] += omega * (b[i] - A[i] @ x) / A[i, i]
    step = linalg.relaxation(A, b, x0, omega=omega, maxiter=1).history.x[1]
    assert_allclose(step, x)
    solution = np.linalg.solve(A, b)
    M = linalg.iteration_matrix(A, "relaxation", omega=omega)
    assert_allclose(step - solution, M @ (x0 - solution), atol=1e-13)


@pytest.mark.parametrize("solve", SOLVERS)
@pytest.mark.parametrize("seed", range(5))
def test_dominance_gives_convergence_in_any_units(solve, seed):
    A, b = dominant(seed)
    order = np.random.default_rng(seed).permutation(6)
    for unit in (1e-30, 1.0, 1e30):
        result = solve(A[order][:, order] * unit, b[order])
        assert result.success
        assert_allclose(result.x * unit, np.linalg.solve(A, b)[order], atol=1e-9)


@pytest.mark.parametrize("seed", range(5))
def test_the_norms_bound_every_step(seed):
    A, b = dominant(seed)
    factors = linalg.contraction_factors(linalg.iteration_matrix(A, "Jacobi"))
    assert factors.spectral_radius <= factors.induced <= factors.frobenius
    assert factors.spectral_radius <= factors.row_sum < 1
    errors = linalg.jacobi(A, b, tol=1e-6).history.x - np.linalg.solve(A, b)
    for order, factor in ((2, factors.induced), (np.inf, factors.row_sum)):
        sizes = np.linalg.norm(errors, order, axis=1)
        assert (sizes[1:] <= factor * sizes[:-1]).all()


@pytest.mark.parametrize("omega", [0.3, 1.0, 1.9])
def test_relaxation_lowers_the_energy_of_a_definite_matrix(omega):
    rng = np.random.default_rng(1)
    B, b = rng.normal(size=(12, 5)), rng.normal(size=5)
    A = B.T @ B
    result = linalg.relaxation(A, b, omega=omega, tol=1e-6)
    errors = result.history.x - np.linalg.solve(A, b)
    assert result.success
    assert (np.diff(np.einsum("ki,ij,kj->k", errors, A, errors)) < 0).all()


@pytest.mark.parametrize("n", [5, 12])
def test_the_rates_and_the_best_omega_of_a_poisson_matrix(n):
    A, mu = chain(n), np.cos(np.pi / (n + 1))
    best = 2 / (1 + np.sqrt(1 - mu**2))
    for solve, rate in ((linalg.jacobi, mu), (linalg.gauss_seidel, mu**2)):
        residuals = solve(A, np.ones(n), tol=1e-8).history.fun
        assert np.sqrt(residuals[-1] / residuals[-3]) == pytest.approx(rate, rel=1e-4)
    assert radius(A, "relaxation", omega=best) == pytest.approx(best - 1, abs=1e-6)
    for omega in (best - 0.01, best + 0.01):
        assert radius(A, "relaxation", omega=omega) > best - 1 + 0.009


@pytest.mark.parametrize("solve", SOLVERS)
def test_failure_is_reported_with_the_best_point(solve):
    diverging = solve([[1, 3], [2, 1]], [1, 1])
    assert diverging.status is Status.STALLED and "diverges" in diverging.message
    assert diverging.fun == diverging.history.fun.min()
    assert not solve([[1, 1], [1, 1]], [0, 1], maxiter=200).success


@pytest.mark.parametrize("solve", SOLVERS)
def test_input_as_people_type_it(solve):
    x0 = np.ones(3)
    assert_allclose(solve(scipy.sparse.csr_array(chain(3)), (0, 0, 4), x0).x, [1, 2, 3])
    assert (x0 == 1).all()
    assert solve(chain(3), [0, 0, 0]).nit == 0
    assert_allclose(solve(chain(3), [0, 0, 0], x0).x, 0, atol=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: linalg.jacobi([[1, 1], [1, 0]], [1, 1]), r"A\[1, 1\] is 0"),
        (lambda: linalg.jacobi([[1, 1]], [1]), "square"),
        (lambda: linalg.gauss_seidel(chain(2), [1, 1], [0]), "x0 has length 1"),
        (lambda: linalg.relaxation(chain(2), [1, 1], omega=2), "omega < 2"),
        (lambda: linalg.iteration_matrix(chain(2), "jacobi", omega=1.5), "has none"),
        (lambda: linalg.iteration_matrix(chain(2), "jacoby"), "mean 'jacobi'"),
    ],
)
def test_wrong_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
