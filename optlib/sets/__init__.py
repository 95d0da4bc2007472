"""Convex sets and projections onto them."""

from optlib.sets._convex_set import ConvexSet
from optlib.sets._ellipsoid import Ellipsoid
from optlib.sets._extremes import farthest_point, nearest_point
from optlib.sets._flat import AffineSubspace, HalfSpace, Hyperplane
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
