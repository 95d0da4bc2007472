"""Linear and quadratic programs."""

from optlib.programs._active_set import active_set, textbook_active_set
from optlib.programs._calls import linprog, solve_qp
from optlib.programs._duals import dual_lp, dual_qp
from optlib.programs._enumeration import (
    enumerate_active_sets,
    equality_qp,
    extreme_points,
)
from optlib.programs._interior_point import central_path, interior_point, log_barrier
from optlib.programs._simplex import simplex, textbook_simplex

__all__ = [
    "active_set",
    "central_path",
    "dual_lp",
    "dual_qp",
    "enumerate_active_sets",
    "equality_qp",
    "extreme_points",
    "interior_point",
    "linprog",
    "log_barrier",
    "simplex",
    "solve_qp",
    "textbook_active_set",
    "textbook_simplex",
]
