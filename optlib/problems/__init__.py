"""The book's example problems and measured data. Each call makes a fresh copy."""

from optlib.problems._deal_grove import DealGrove, deal_grove
from optlib.problems._examples import (
    EllipsoidProblem,
    Problem,
    cubic,
    ellipsoid_projection,
    quadratic,
    quartic,
    rosenbrock,
)
from optlib.problems._measured import measured
from optlib.problems._mechanics import (
    HangingChain,
    double_integrator,
    hanging_chain,
    pendulum,
)

__all__ = [
    "measured",
    "DealGrove",
    "EllipsoidProblem",
    "HangingChain",
    "Problem",
    "cubic",
    "deal_grove",
    "double_integrator",
    "ellipsoid_projection",
    "hanging_chain",
    "pendulum",
    "quadratic",
    "quartic",
    "rosenbrock",
]
