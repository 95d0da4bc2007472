"""Reflections, the echelon form and the decomposition from two passes."""

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose

from optlib import linalg


@pytest.mark.parametrize(
    "pair", [(3, 4), (-3, 4), (0, 2), (5, 0), (1, 1e-12), (1e200, 1e200), (0, 1e-200)]
)
def test_a_reflector_makes_a_zero(pair):
    H, length = linalg.reflector(*pair), np.hypot(*pair)
    assert_allclose(H @ H.T, np.eye(2), atol=1e-15)
    assert np.linalg.det(H) == pytest.approx(-1)
    assert_allclose(np.abs(H @ pair) / length, [1, 0], atol=1e-15)


def with_dependent_columns(seed):
    """A matrix, and the columns that do not depend on those before them."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(1, 9, 2)
    A, new = rng.normal(size=(m, n)), []
    for j in range(n):
        if rng.random() < 0.4 or len(new) == m:
            A[:, j] = A[:, :j] @ rng.normal(size=j)
        else:
            new.append(j)
    return A, new


@pytest.mark.parametrize("seed", range(25))
def test_the_staircase_steps_at_the_new_columns_in_any_units(seed):
    A, new = with_dependent_columns(seed)
    units = 10.0 ** np.random.default_rng(seed).uniform(-20, 20, A.shape[1])
    P, E = linalg.echelon(A * units)
    assert [np.flatnonzero(row)[0] for row in E[: len(new)]] == new
    assert not E[len(new) :].any()
    assert_allclose(P @ E / units, A, atol=1e-10)


@pytest.mark.parametrize("seed", range(10))
def test_every_step_keeps_the_product(seed):
    A, _ = with_dependent_columns(seed)
    steps = list(linalg.echelon_steps(A))
    for P, E in steps:
        assert_allclose(P @ E, A, atol=1e-10)
        assert_allclose(P.T @ P, np.eye(len(A)), atol=1e-14)
    assert np.array_equal(steps[0][1], A)
    assert np.array_equal(steps[-1][1], linalg.echelon(A)[1])


@pytest.mark.parametrize("seed", range(25))
def test_the_core_has_the_singular_values(seed):
    A, new = with_dependent_columns(seed)
    parts, r = linalg.orthogonal_decomposition(A), len(new)
    middle = np.zeros_like(A)
    middle[:r, :r] = parts.core
    assert parts.rank == r and not np.triu(parts.core, 1).any()
    assert_allclose(parts.P @ middle @ parts.Q.T, A, atol=1e-10)
    assert_allclose(scipy.linalg.svdvals(middle), scipy.linalg.svdvals(A), atol=1e-10)


@pytest.mark.parametrize("call", [linalg.echelon, linalg.echelon_steps])
def test_wrong_input_is_refused_at_once(call):
    with pytest.raises(ValueError, match="limit of 500; use optlib.pinv"):
        call(np.ones((501, 1)))
    with pytest.raises(ValueError, match="rtol is -1"):
        call([[1]], rtol=-1)
    with pytest.raises(ValueError, match="is inf"):
        call([[np.inf]])
