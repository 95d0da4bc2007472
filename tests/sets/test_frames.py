"""A set that is moved, turned and rescaled takes its projections with it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib import sets


@pytest.mark.parametrize("distance", [0, 1e6, 1e12])
@pytest.mark.parametrize("seed", range(4))
def test_projections_follow_the_frame(seed, distance):
    rng = np.random.default_rng(seed)
    A, b, x = rng.normal(size=(8, 3)), 0.1 + rng.random(8), 3 * rng.normal(size=3)
    R = np.linalg.qr(rng.normal(size=(3, 3)))[0] * (unit := 10.0 ** rng.integers(-9, 9))
    s, T = unit * distance * rng.normal(size=3), np.linalg.inv(R)  # y = s + Rx.
    B, c = A @ T, b + A @ T @ s
    for here, there in [
        (sets.Polytope(A, b), sets.Polytope(B, c)),
        (sets.HalfSpace(A[0], b[0]), sets.HalfSpace(B[0], c[0])),
        (sets.AffineSubspace(A[:2], b[:2]), sets.AffineSubspace(B[:2], c[:2])),
        (sets.Ellipsoid(A.T @ A), sets.Ellipsoid(B.T @ B, s)),
    ]:
        y = there.project(s + R @ x)
        assert there.contains(y)
        assert_allclose(T @ (y - s), here.project(x), atol=1e-9 + 1e-13 * distance)


def test_a_large_coordinate_does_not_excuse_a_small_one():
    assert not sets.HalfSpace([0, 1], 0).contains([1e10, 1])
    assert not sets.Hyperplane([0, 1], 0).contains([1e10, 1])
    assert not sets.Polytope([[0, 1]], [0]).contains([1e10, 1])


def test_what_will_not_fit_is_refused():
    ones = np.ones(30_000)
    with pytest.raises(ValueError, match="30,000, above the limit of 5,000"):
        sets.Polytope([ones], [1]).project(ones)
    with pytest.raises(ValueError, match="count is 1,000,000,000, above the limit"):
        sets.Ellipsoid(np.eye(2)).boundary(10**9)
