"""Minimization in one variable, and rules for the length of a step."""

from optlib.linesearch._armijo import (
    armijo,
    backtracking,
    goldstein,
    passes_armijo,
    passes_goldstein,
    passes_percentage,
    passes_wolfe,
)
from optlib.linesearch._exact import exact
from optlib.linesearch._fits import cubic_fit, false_position, newton, quadratic_fit
from optlib.linesearch._sections import fibonacci, golden_section
from optlib.linesearch._wolfe import wolfe

__all__ = [
    "armijo",
    "backtracking",
    "cubic_fit",
    "exact",
    "false_position",
    "fibonacci",
    "golden_section",
    "goldstein",
    "newton",
    "passes_armijo",
    "passes_goldstein",
    "passes_percentage",
    "passes_wolfe",
    "quadratic_fit",
    "wolfe",
]
