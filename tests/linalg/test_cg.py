import tracemalloc

import numpy as np
import pytest
import scipy.sparse
import scipy.sparse.linalg

from optlib import Status
from optlib.linalg import conjugate_directions, linear_cg


def system(eigenvalues, seed):
    rng = np.random.default_rng(seed)
    V, _ = np.linalg.qr(rng.normal(size=(len(eigenvalues),) * 2))
    return V * eigenvalues @ V.T, rng.normal(size=len(V)), rng.normal(size=len(V))


def excess(Q, b, result):
    errors = result.history.x - np.linalg.solve(Q, b)
    return np.einsum("ki,ij,kj->k", errors, Q, errors) / 2


def cosines(vectors, Q):
    gram = vectors @ Q @ vectors.T
    return gram / np.sqrt(np.outer(gram.diagonal(), gram.diagonal()))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("solve", [linear_cg, conjugate_directions])
def test_n_conjugate_steps_reach_the_solution(solve, seed):
    Q, b, x0 = system(np.linspace(1, 20, 6), seed)
    result = solve(Q, b, x0)
    assert result.success and result.nit == 6
    np.testing.assert_allclose(result.x, np.linalg.solve(Q, b), atol=1e-9)
    steps = np.diff(result.history.x, axis=0)
    np.testing.assert_allclose(cosines(steps, Q), np.eye(6), atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_each_iterate_is_the_best_in_the_span_of_the_basis_so_far(seed):
    Q, b, x0 = system(np.linspace(1, 20, 5), seed)
    basis = np.random.default_rng(seed + 9).normal(size=(5, 5)) * [1, 1e9, 1, 1e-9, 1]
    points = conjugate_directions(Q, b, x0, basis=basis).history.x
    for k in range(1, 6):
        V = np.linalg.qr(basis[:, :k])[0]
        best = x0 + V @ np.linalg.solve(V.T @ Q @ V, V.T @ (b - Q @ x0))
        np.testing.assert_allclose(points[k], best, atol=1e-8)


@pytest.mark.parametrize("seed", range(4))
def test_each_iterate_is_the_best_in_its_krylov_space(seed):
    Q, b, x0 = system(np.linspace(1, 9, 8), seed)
    points, g0 = linear_cg(Q, b, x0).history.x, Q @ x0 - b
    powers = np.transpose([np.linalg.matrix_power(Q, j) @ g0 for j in range(5)])
    for k in range(1, 6):
        V = np.linalg.qr(powers[:, :k])[0]
        best = x0 - V @ np.linalg.solve(V.T @ Q @ V, V.T @ g0)
        np.testing.assert_allclose(points[k], best, atol=1e-9)
    gradients = points[:7] @ Q - b
    np.testing.assert_allclose(cosines(gradients, np.eye(8)), np.eye(7), atol=1e-8)


@pytest.mark.parametrize("distinct", [1, 2, 3, 5])
def test_as_many_steps_as_distinct_eigenvalues(distinct):
    Q, b, _ = system(np.resize(np.arange(1.0, distinct + 1), 40), distinct)
    assert linear_cg(Q, b).nit == distinct


@pytest.mark.parametrize("kappa", [10, 100, 1000])
def test_chebyshev_bound(kappa):
    Q, b, _ = system(np.linspace(1, kappa, 100), kappa)
    E = excess(Q, b, linear_cg(Q, b, tol=1e-6))
    rate = (np.sqrt(kappa) - 1) / (np.sqrt(kappa) + 1)
    assert np.all(4 * rate ** (2 * np.arange(E.size)) * E[0] >= E)


@pytest.mark.parametrize("outliers", [0, 1, 2, 3])
def test_a_partial_cycle_is_blind_to_large_outliers(outliers):
    eigenvalues = np.r_[np.linspace(1, 4, 30), 50.0 * np.arange(1, outliers + 1)]
    Q, b, _ = system(eigenvalues, outliers)
    result = linear_cg(Q, b, restart=outliers + 1, tol=1e-6)
    E = excess(Q, b, result)[:: outliers + 1]
    assert result.success and E.size > 5
    assert np.all(E[1:] <= ((4 - 1) / (4 + 1)) ** 2 * E[:-1])
    assert result.nit > linear_cg(Q, b, tol=1e-6).nit


@pytest.mark.parametrize("units", [(1e-30, 1), (1e30, 1e-30), (1, 1e60)])
def test_units_do_not_matter(units):
    Q, b, _ = system(np.linspace(1, 20, 6), 0)
    result = linear_cg(units[0] * Q, units[1] * b)
    assert result.success and result.nit == 6
    np.testing.assert_allclose(result.x * units[0] / units[1], np.linalg.solve(Q, b))


def test_every_form_of_the_matrix_gives_the_same_answer():
    Q, b = [[4, 1, 0], [1, 3, 1], [0, 1, 2]], (1, 2, 3)
    buffer = np.empty(3)

    def careless(v):
        buffer[:] = np.dot(Q, v)
        v[:] = np.nan
        return buffer

    forms = [Q, careless, lambda v: list(np.dot(Q, v)), scipy.sparse.coo_array(Q)]
    forms += [
        scipy.sparse.csr_matrix(Q),
        scipy.sparse.linalg.aslinearoperator(forms[3]),
    ]
    x0 = np.ones(3)
    for form in forms:
        np.testing.assert_allclose(linear_cg(form, b, x0).x, np.linalg.solve(Q, b))
    assert x0.tolist() == [1, 1, 1]


def test_memory_is_a_few_vectors_with_history_off():
    n = 100_000
    Q = scipy.sparse.diags([-1, 2.5, -1], [-1, 0, 1], shape=(n, n), format="csr")
    b = np.sin(np.arange(n) ** 2.0)
    tracemalloc.start()
    result = linear_cg(Q, b, history=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.success and result.nit > 25 and peak < 15 * b.nbytes
    assert np.linalg.norm(Q @ result.x - b) <= 1e-10 * np.linalg.norm(b)


@pytest.mark.parametrize("solve", [linear_cg, conjugate_directions])
def test_an_indefinite_matrix_is_named(solve):
    result = solve([[1, 0], [0, -1]], [1, 2])
    assert result.status is Status.STALLED and "not positive definite" in result.message


def test_what_cannot_be_reached_is_not_claimed():
    Q, b, _ = system(np.geomspace(1, 1e8, 10), 0)
    assert linear_cg(Q, b, tol=1e-17).status is Status.STALLED
    assert linear_cg(lambda v: v * np.nan, [1, 2]).status is Status.NON_FINITE
    assert not linear_cg([[1, 1], [1, 1]], [1, 2]).success


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: linear_cg([[1, 2], [0, 1]], [1, 1]), "symmetric"),
        (lambda: linear_cg(scipy.sparse.csr_array([[1, 2], [0, 1]]), [1, 1]), "symm"),
        (lambda: linear_cg(scipy.sparse.diags([1, np.nan]), [1, 1]), "NaN"),
        (lambda: linear_cg(scipy.sparse.eye(3), [1, 1]), "shape"),
        (lambda: linear_cg(lambda v: v[:1], [1, 1]), "length 1"),
        (lambda: linear_cg(np.eye(2), [1, 1], restart=0), "restart"),
        (lambda: conjugate_directions(np.eye(2), [1, 1], basis=[[1, 2]] * 2), "rank 1"),
        (lambda: conjugate_directions(None, np.ones(10**4)), "linear_cg"),
    ],
)
def test_wrong_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("history", [True, False])
def test_a_run_cut_short_keeps_its_progress_though_the_residual_has_grown(history):
    Q, b = np.diag([1.0, 1e2, 1e4, 1e6]), np.array([1.0, 0.1, 0.01, 0.001])
    result = linear_cg(Q, b, maxiter=2, history=history)
    assert result.status is Status.MAX_ITERATIONS
    assert result.fun == pytest.approx(np.linalg.norm(b - Q @ result.x))
    assert result.fun > np.linalg.norm(b)
    V = np.column_stack([b, Q @ b])
    np.testing.assert_allclose(result.x, V @ np.linalg.solve(V.T @ Q @ V, V.T @ b))


def test_a_product_that_turns_to_nan_is_named():
    result = linear_cg(lambda v: v * np.nan if v.any() else v, [1, 2])
    assert result.status is Status.NON_FINITE and not result.x.any()
