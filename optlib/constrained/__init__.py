"""Minimization subject to nonlinear constraints."""

from optlib.constrained._checker import KuhnTuckerCheck, check_kuhn_tucker
from optlib.constrained._feasible_directions import feasible_directions
from optlib.constrained._hessian_estimate import damped_bfgs_update
from optlib.constrained._lagrange_newton import lagrange_newton
from optlib.constrained._method import constrained_minimizer
from optlib.constrained._penalty import (
    augmented_lagrangian,
    barrier_method,
    penalty_method,
)
from optlib.constrained._reduction import elimination, null_space_method
from optlib.constrained._second_order import (
    SecondOrderTest,
    Sensitivity,
    second_order_test,
    sensitivity,
)
from optlib.constrained._set_lstsq import constrained_lstsq
from optlib.constrained._sqp import sqp
from optlib.constrained._working_set import active_set, gradient_projection
from optlib.core._constraints import Constraints

__all__ = [
    "Constraints",
    "KuhnTuckerCheck",
    "SecondOrderTest",
    "Sensitivity",
    "active_set",
    "augmented_lagrangian",
    "barrier_method",
    "check_kuhn_tucker",
    "constrained_lstsq",
    "constrained_minimizer",
    "damped_bfgs_update",
    "elimination",
    "feasible_directions",
    "gradient_projection",
    "lagrange_newton",
    "null_space_method",
    "penalty_method",
    "second_order_test",
    "sensitivity",
    "sqp",
]
