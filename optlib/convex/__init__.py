"""Duality, cutting planes and the ellipsoid method."""

from optlib.convex._duality import DualFunction, PerturbationFunction, dual_ascent
from optlib.convex._ellipsoid import ellipsoid_method
from optlib.convex._forms import canonical_form, pointwise_maximum
from optlib.convex._kelley import kelley, textbook_kelley

__all__ = [
    "DualFunction",
    "PerturbationFunction",
    "canonical_form",
    "dual_ascent",
    "ellipsoid_method",
    "kelley",
    "pointwise_maximum",
    "textbook_kelley",
]
