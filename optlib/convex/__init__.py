"""Duality, cutting planes, the ellipsoid method and proximal methods."""

from optlib.convex._duality import DualFunction, PerturbationFunction, dual_ascent
from optlib.convex._ellipsoid import ellipsoid_method
from optlib.convex._forms import canonical_form, pointwise_maximum
from optlib.convex._kelley import kelley, textbook_kelley
from optlib.convex._proximal import (
    admm_steps,
    proximal_steps,
    soft_threshold,
    subgradient_steps,
)
from optlib.convex._sparse import lasso, trend_filter

__all__ = [
    "lasso",
    "trend_filter",
    "soft_threshold",
    "subgradient_steps",
    "proximal_steps",
    "admm_steps",
    "DualFunction",
    "PerturbationFunction",
    "canonical_form",
    "dual_ascent",
    "ellipsoid_method",
    "kelley",
    "pointwise_maximum",
    "textbook_kelley",
]
