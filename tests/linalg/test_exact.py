"""Small integer problems in wild units, against exact arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import linalg

exact = np.vectorize(Fraction, otypes=[object])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "solve",
    [
        linalg.linear_cg,
        linalg.conjugate_directions,
        linalg.jacobi,
        linalg.gauss_seidel,
        lambda *given: linalg.relaxation(*given, omega=1.2),
    ],
)
def test_a_success_has_its_residual_in_exact_arithmetic(solve, seed):
    rng = np.random.default_rng(seed)
    F, units = rng.normal(size=(4, 4)), 10.0 ** rng.uniform(-seed, seed, 4)
    A = (F + F.T + 12 * np.eye(4)) * np.outer(units, units)
    b, x0 = rng.normal(size=4) * units, 100.0**seed * rng.normal(size=4)
    result = solve(A, b, x0)
    r = (exact(b) - exact(A) @ exact(result.x)).astype(float)
    assert result.success == (np.linalg.norm(r) <= 1.001e-10 * np.linalg.norm(b))
    assert result.success or seed > 0


@pytest.mark.parametrize("seed", range(6))
def test_the_rank_is_exact_in_any_units(seed):
    rng = np.random.default_rng(seed)
    rank = 1 + seed % 4
    left, right = (
        rng.permutation(np.vstack([np.eye(rank), rng.integers(-9, 10, (more, rank))]))
        for more in (5, 2)
    )
    A = left @ right.T * 10.0 ** rng.integers(-12, 13, len(right))
    assert linalg.matrix_rank(A) == linalg.orthogonal_decomposition(A).rank == rank


@pytest.mark.parametrize("offset", [0, 1.7e9, 1e12])
def test_a_line_far_from_zero(offset):
    t, y = offset + np.arange(50.0), np.random.default_rng(0).normal(size=50).cumsum()
    T = exact(t) - exact(t).sum() / 50
    slope = float(T @ exact(y) / (T @ T))
    (fit := linalg.LineFit()).add(t, y)
    assert fit.slope_and_intercept()[0] == pytest.approx(slope, rel=1e-12)
    assert_allclose(linalg.lstsq(np.vander(t, 2), y)[0], slope, rtol=1e-7)


def test_a_solution_that_will_not_fit_is_refused():
    row = np.ones((1, 30_000))
    with pytest.raises(ValueError, match="above the limit"):
        linalg.normal_equations(row, row)
