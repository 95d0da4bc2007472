"""Minimization subject to nonlinear constraints."""

from optlib.algorithms.sqp import damped_bfgs_update
from optlib.constrained._conditions import (
    KuhnTuckerCheck,
    SecondOrderTest,
    Sensitivity,
    check_kuhn_tucker,
    second_order_test,
    sensitivity,
)
from optlib.constrained._face import Face
from optlib.constrained._feasible import (
    active_set,
    feasible_directions,
    gradient_projection,
)
from optlib.constrained._lagrange_newton import lagrange_newton
from optlib.constrained._least_squares import constrained_lstsq
from optlib.constrained._method import constrained_minimizer
from optlib.constrained._null_space import elimination, null_space_method
from optlib.constrained._penalized import Penalized
from optlib.constrained._penalty import (
    augmented_lagrangian,
    barrier_method,
    penalty_method,
)
from optlib.constrained._projected import projected_lbfgs
from optlib.constrained._sqp import sqp, textbook_sqp
from optlib.core._constraints import Constraints

__all__ = [
    "Constraints",
    "Face",
    "KuhnTuckerCheck",
    "Penalized",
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
    "projected_lbfgs",
    "second_order_test",
    "sensitivity",
    "sqp",
    "textbook_sqp",
]
