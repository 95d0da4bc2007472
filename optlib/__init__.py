"""A small, readable library of optimization algorithms.

The functions here take a problem as SciPy spells it. Each algorithm of the book is a
function of one of the packages. `optlib.plot` is not imported until you ask for it.
"""

import typing as _typing

from optlib import (
    calculus,
    constrained,
    control,
    convex,
    core,
    fitting,
    linalg,
    linesearch,
    problems,
    programs,
    roots,
    sets,
    unconstrained,
)
from optlib._minimize import minimize
from optlib._scipy import _tables
from optlib.calculus import check_derivatives
from optlib.core import Result, Status
from optlib.fitting import least_squares
from optlib.fitting._curve_fit import curve_fit
from optlib.linalg import lstsq, pinv
from optlib.programs import linprog, solve_qp

if not _typing.TYPE_CHECKING:  # It would hide every misspelled name from mypy.
    __getattr__ = _tables.missing

__all__ = [
    "Result",
    "Status",
    "calculus",
    "check_derivatives",
    "constrained",
    "control",
    "convex",
    "core",
    "curve_fit",
    "fitting",
    "least_squares",
    "linalg",
    "linesearch",
    "linprog",
    "lstsq",
    "minimize",
    "pinv",
    "problems",
    "programs",
    "roots",
    "sets",
    "solve_qp",
    "unconstrained",
]
