"""The example problems of the two courses. Each call makes a fresh copy."""

from optlib.problems._chain import HangingChain, hanging_chain
from optlib.problems._control import double_integrator, pendulum
from optlib.problems._deal_grove import DealGrove, deal_grove
from optlib.problems._ellipsoid import EllipsoidProblem, ellipsoid_projection
from optlib.problems._unconstrained import (
    Problem,
    cubic,
    quadratic,
    quartic,
    rosenbrock,
)

__all__ = [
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
