"""Convex sets and projections onto them."""

from optlib.sets._convex_set import AffineSubspace, ConvexSet, HalfSpace, Hyperplane
from optlib.sets._ellipsoid import Ellipsoid, farthest_point, nearest_point
from optlib.sets._polytope import Polytope

__all__ = [
    "AffineSubspace",
    "ConvexSet",
    "Ellipsoid",
    "HalfSpace",
    "Hyperplane",
    "Polytope",
    "farthest_point",
    "nearest_point",
]
