"""Least squares and the pseudo-inverse, against theory and exact arithmetic."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose

from optlib import linalg, lstsq, pinv

exact = np.vectorize(Fraction, otypes=[object])


def exact_solve(G, B):
    """G⁻¹B in rational arithmetic, for a positive definite G."""
    T = np.hstack([G, B])
    for k in range(len(G)):
        T[k] /= T[k, k]
        others = np.arange(len(G)) != k
        T[others] -= np.outer(T[others, k], T[k])
    return T[:, len(G) :]


def exact_pinv(B, C):
    """(BC)⁺ = Cᵀ(CCᵀ)⁻¹(BᵀB)⁻¹Bᵀ, for factors of full rank."""
    B, C = exact(B), exact(C)
    return C.T @ exact_solve(C @ C.T, exact_solve(B.T @ B, B.T))


def deficient(seed):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 13, 2)
    r = rng.integers(0, min(m, n))
    return rng.normal(size=(m, r)) @ rng.normal(size=(r, n)), r


def by_two_passes(A):
    return linalg.orthogonal_decomposition(A).pinv()


@pytest.mark.parametrize("invert", [pinv, by_two_passes])
@pytest.mark.parametrize("unit", [1e-120, 1.0, 1e120])
def test_the_four_penrose_conditions(invert, unit):
    for seed in range(60):
        A, r = deficient(seed)
        X = invert(unit * A) * unit
        slack = 1e-13 * np.linalg.norm(A) * np.linalg.norm(X)
        assert_allclose(A @ X @ A, A, rtol=0, atol=slack * np.linalg.norm(A))
        assert_allclose(X @ A @ X, X, rtol=0, atol=slack * np.linalg.norm(X))
        assert_allclose(A @ X, (A @ X).T, rtol=0, atol=slack)
        assert_allclose(X @ A, (X @ A).T, rtol=0, atol=slack)
        assert round(np.trace(A @ X)) == r


def test_subspaces_and_projectors():
    for seed in range(60):
        A, r = deficient(seed)
        U, Z, P = linalg.range_space(A), linalg.null_space(A), linalg.projector(A)
        assert (linalg.matrix_rank(A), *U.shape) == (r, len(A), r)
        assert_allclose(Z.T @ Z, np.eye(A.shape[1] - r), atol=1e-12)
        assert_allclose(U.T @ U, np.eye(r), atol=1e-12)
        assert_allclose(A @ Z, 0, atol=1e-11)
        assert_allclose(P @ A, A, atol=1e-11)
        assert_allclose(P @ P, P.T, atol=1e-12)
        assert_allclose(linalg.projector(A.T) + Z @ Z.T, np.eye(len(Z)), atol=1e-10)


def test_the_shortest_minimizer_survives_permuted_and_repeated_rows():
    for seed in range(60):
        A, _ = deficient(seed)
        rng = np.random.default_rng(seed)
        b = rng.normal(size=len(A))
        expected = np.linalg.lstsq(A, b, rcond=1e-12)[0]
        rows = rng.permutation(np.tile(np.arange(len(A)), 2))
        for x in (lstsq(A, b), lstsq(A[rows], b[rows]), lstsq(A, b, scale=False)):
            assert_allclose(x, expected, atol=1e-9 * np.abs(expected).max())


def test_the_units_of_the_columns_do_not_matter():
    rng = np.random.default_rng(0)
    for _ in range(30):
        A, b = rng.normal(size=(9, 4)), rng.normal(size=9)
        units = 10.0 ** rng.uniform(-40, 40, 4)
        assert_allclose(lstsq(A * units, b) * units, lstsq(A, b), rtol=1e-10)


def test_the_units_of_consistent_equations_do_not_matter():
    rng = np.random.default_rng(1)
    for _ in range(30):
        A, b = rng.normal(size=(4, 7)), rng.normal(size=4)
        units = 10.0 ** rng.uniform(-40, 40, 4)
        assert_allclose(lstsq(A * units[:, None], b * units), lstsq(A, b), rtol=1e-9)


def test_the_norm_is_least_in_the_callers_units():
    rng = np.random.default_rng(2)
    for _ in range(25):
        B = rng.integers(-9, 10, (7, 3)).astype(float)
        C = rng.integers(-9, 10, (3, 4)).astype(float)
        C = np.hstack([C, C[:, :1]]) * 2.0 ** rng.integers(-30, 30, 5)
        b = rng.normal(size=7)
        expected = (exact_pinv(B, C) @ exact(b)).astype(float)
        assert_allclose(lstsq(B @ C, b), expected, atol=1e-9 * np.abs(expected).max())


@pytest.mark.parametrize("noise", [0.0, 1e3])
def test_an_ill_conditioned_fit_is_right_to_the_last_digits(noise):
    t = np.linspace(-9, -3, 40)
    A = np.vander(t, 9)
    b = np.cos(t) + noise * np.random.default_rng(3).normal(size=t.size)
    expected = (exact_pinv(A, np.eye(9)) @ exact(b)).astype(float)
    assert_allclose(lstsq(A, b), expected, rtol=1e-10)


def test_rtol_and_scale_decide_the_rank():
    A = [[1, 1], [1, 1 + 1e-8], [1, 1 - 1e-8]]
    assert (linalg.matrix_rank(A), linalg.matrix_rank(A, rtol=1e-6)) == (2, 1)
    assert_allclose(lstsq(A, [2, 2, 2 + 1e-7], rtol=1e-6), [1, 1], rtol=1e-6)
    assert_allclose(pinv(np.diag([1, 1e-20])), np.diag([1, 1e20]))
    assert_allclose(pinv(np.diag([1, 1e-20]), scale=False), np.diag([1, 0]))


def test_input_as_people_type_it():
    A, b = np.array([[1, 0], [1, 1], [1, 2]]), np.array([1, 2, 6])
    forms = [A.tolist(), A.astype("f4"), scipy.sparse.csr_array(A), pd.DataFrame(A)]
    for form in forms:
        for side in (b, tuple(b), pd.Series(b)):
            assert_allclose(lstsq(form, side), [0.5, 2.5])
    assert_allclose(lstsq(A, np.column_stack([b, 2 * b])), [[0.5, 1], [2.5, 5]])
    assert_allclose(lstsq([1, 2], [2, 4]), [2])
    assert_allclose(lstsq([1, 1], 2), [1, 1])
    assert_allclose(lstsq(A, [0, 0, 0]), [0, 0])


@pytest.mark.parametrize("shape", [(0, 3), (3, 0), (2, 3)])
def test_empty_and_zero_matrices(shape):
    A = np.zeros(shape)
    assert np.array_equal(pinv(A), A.T) and np.array_equal(by_two_passes(A), A.T)
    assert np.array_equal(lstsq(A, np.ones(shape[0])), np.zeros(shape[1]))
    assert np.array_equal(linalg.null_space(A), np.eye(shape[1]))


@pytest.mark.parametrize("solve", [lstsq, linalg.normal_equations])
def test_wrong_input_is_named_and_right_input_untouched(solve):
    A, b = np.array([[1.0, 0], [1, 1], [1, 2]]), np.ones(3)
    A.setflags(write=False)
    b.setflags(write=False)
    assert_allclose(solve(A, b), [1, 0], atol=1e-14)
    with pytest.raises(ValueError, match=r"A\[0, 1\] is nan"):
        solve([[1, np.nan]], [1])
    with pytest.raises(ValueError, match="b has length 2; expected length 3"):
        solve(A, [1, 2])
    with pytest.raises(TypeError, match="b is complex"):
        solve(A, 1j * b)
    with pytest.raises(ValueError, match="above the limit"):
        solve(scipy.sparse.eye(10**5), np.ones(10**5))


@pytest.mark.parametrize("shape", [(9, 4), (4, 4), (3, 8)])
def test_the_normal_equations_agree_with_lapack(shape):
    rng = np.random.default_rng(4)
    A, b = rng.normal(size=shape), rng.normal(size=shape[0])
    assert_allclose(linalg.normal_equations(A, b), scipy.linalg.lstsq(A, b)[0])


def test_the_normal_equations_refuse_dependent_columns():
    for A in ([[1, 2], [2, 4], [3, 6]], [[1, 1], [1e-9, 0], [0, 1e-9]]):
        with pytest.raises(ValueError, match="Use optlib.lstsq"):
            linalg.normal_equations(A, [1, 2, 3])


@pytest.mark.parametrize("start", [0.0, -7.0, 1.7e9])
def test_running_sums_give_the_least_squares_line(start):
    rng = np.random.default_rng(5)
    t, y = start + rng.permutation(30), rng.normal(size=30)
    fit = linalg.LineFit()
    fit.add(t[:3], y[:3])
    for k in range(3, 30):
        fit.add(t[k], y[k])
        A = np.vander(t[: k + 1], 2)
        expected = exact_pinv(A, np.eye(2)) @ exact(y[: k + 1])
        assert_allclose(fit.slope_and_intercept(), expected.astype(float), rtol=1e-9)


def test_a_line_needs_two_times():
    fit = linalg.LineFit()
    fit.add([0.1, 0.1, 0.1], [1, 2, 3])
    with pytest.raises(ValueError, match="fewer than two"):
        fit.slope_and_intercept()
    with pytest.raises(ValueError, match="y has length 1"):
        fit.add([1, 2], [1])
    assert fit.sums[0] == 3


def test_the_rank_of_a_sparse_wide_matrix_survives_units_in_rows_and_columns():
    for seed in range(400):
        rng = np.random.default_rng(seed)
        n = rng.integers(2, 7)
        m = rng.integers(1, n + 1)
        A = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < 0.6)
        units = 10 ** rng.uniform(-10, 10, (m, 1)) * 10 ** rng.uniform(-10, 10, n)
        assert linalg.matrix_rank(A * units) == np.linalg.matrix_rank(A)
