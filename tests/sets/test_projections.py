"""What holds for every closed convex set, and the formulas for the flat ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from optlib.sets import AffineSubspace, Ellipsoid, HalfSpace, Hyperplane, Polytope

N = 4


def positive_definite(rng):
    M = rng.normal(size=(N, N))
    return M @ M.T + 0.1 * np.eye(N)


def cylinder(rng):
    F = rng.normal(size=(2, N))
    return Ellipsoid(F.T @ F, rng.normal(size=N))


def polytope(rng):
    A = np.vstack([rng.normal(size=(5, N)), np.eye(N), -np.eye(N)])
    return Polytope(A, rng.uniform(0.5, 2, len(A)))


MAKERS = {
    "hyperplane": lambda rng: Hyperplane(rng.normal(size=N), rng.normal()),
    "half-space": lambda rng: HalfSpace(rng.normal(size=N), rng.normal()),
    "subspace": lambda rng: AffineSubspace(rng.normal(size=(2, N)), [1, -2]),
    "ellipsoid": lambda rng: Ellipsoid(positive_definite(rng), rng.normal(size=N)),
    "cylinder": cylinder,
    "polytope": polytope,
}


@pytest.mark.parametrize("oblique", [False, True])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", MAKERS)
def test_the_projection_theorem(kind, seed, oblique):
    rng = np.random.default_rng(seed)
    S = MAKERS[kind](rng)
    Q = positive_definite(rng) if oblique else None
    weight = Q if oblique else np.eye(N)
    points = 5 * rng.normal(size=(6, N))
    shadows = np.array([S.project(x, Q=Q) for x in points])
    for x, y in zip(points, shadows, strict=True):
        assert S.contains(y)
        assert ((shadows - y) @ weight @ (x - y) <= 1e-8).all()
        assert_allclose(S.project(y, Q=Q), y, atol=1e-9)


@pytest.mark.parametrize("kind", MAKERS)
def test_a_separating_plane_separates(kind):
    rng = np.random.default_rng(1)
    S = MAKERS[kind](rng)
    points = 20 * rng.normal(size=(8, N))
    members = np.array([S.project(x) for x in points])
    x = next(x for x in points if not S.contains(x))
    plane = S.separating_plane(x)
    assert (members @ plane.normal).max() < plane.offset < x @ plane.normal


@pytest.mark.parametrize("kind", ["ellipsoid", "polytope"])
def test_a_supporting_plane_touches_where_a_far_point_is_projected(kind):
    rng = np.random.default_rng(2)
    S, a = MAKERS[kind](rng), rng.normal(size=N)
    plane = S.supporting_plane(a)
    assert_allclose(plane.offset, a @ S.project(1e5 * a), rtol=1e-6)


@pytest.mark.parametrize("kind", ["hyperplane", "half-space", "subspace", "cylinder"])
def test_an_unbounded_set_has_no_support_in_a_generic_direction(kind):
    rng = np.random.default_rng(3)
    with pytest.raises(ValueError, match="unbounded"):
        MAKERS[kind](rng).support_point(rng.normal(size=N))


def test_a_half_space_is_supported_by_its_edge():
    assert HalfSpace([1, 1], 3).supporting_plane([2, 2]).offset == pytest.approx(6)


@pytest.mark.parametrize("seed", range(10))
def test_oblique_projection_with_rows_rescaled_and_repeated(seed):
    rng = np.random.default_rng(seed)
    D, e, c = rng.normal(size=(2, N)), rng.normal(size=2), rng.normal(size=N)
    Q = positive_definite(rng)
    push = np.linalg.solve(Q, D.T)
    formula = c - push @ np.linalg.solve(D @ push, D @ c - e)
    rows, units = [1, 0, 1, 0], 10 ** rng.uniform(-9, 9, 4)
    S = AffineSubspace(D[rows] * units[:, None], e[rows] * units)
    assert_allclose(S.project(c, Q=1e-7 * Q), formula, atol=1e-10)


def test_an_empty_row_is_ignored_or_contradicts():
    S = AffineSubspace([[1, 1], [0, 0]], [2, 0])
    assert_allclose(S.project([0, 0]), [1, 1])
    with pytest.raises(ValueError, match="contradict"):
        AffineSubspace([[1, 1], [0, 0]], [2, 1])


def test_a_degenerate_vertex_is_listed_once():
    square = Polytope([[1, 0], [0, 1], [-1, 0], [0, -1], [1, 1]], [1, 1, 0, 0, 2])
    assert_allclose(square.vertices(), [[0, 0], [1, 0], [1, 1], [0, 1]])


def test_a_set_neither_alters_nor_follows_the_callers_arrays():
    P, x = np.eye(2), np.array([3.0, 4.0])
    disk = Ellipsoid(P)
    P *= 4
    assert_allclose(disk.project(x), [0.6, 0.8])
    assert x.tolist() == [3, 4]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Hyperplane([0, 0], 1), "normal is zero"),
        (lambda: Ellipsoid([[1, 0], [0, -1]]), "eigenvalue -1"),
        (lambda: Ellipsoid([[1, 2], [0, 1]]), "symmetric"),
        (lambda: Ellipsoid(np.eye(3)).boundary(), "expected 2"),
        (lambda: HalfSpace([1, 0]).project([1, 1], Q=[[1, 2], [2, 1]]), "definite"),
        (lambda: HalfSpace([1, 0]).separating_plane([-1, 0]), "in the set"),
        (lambda: Polytope([[1], [-1]], [0, -1]).project([5]), "empty"),
        (lambda: Polytope(np.ones((60, 30)), np.ones(60)).vertices(), "limit"),
    ],
)
def test_wrong_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
