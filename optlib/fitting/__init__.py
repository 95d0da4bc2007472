"""Nonlinear least squares."""

from optlib.fitting._gauss_newton import (
    gauss_newton,
    levenberg_marquardt,
    modified_gauss_newton,
    textbook_levenberg_marquardt,
)
from optlib.fitting._least_squares import least_squares
from optlib.fitting._uncertainty import Uncertainty, uncertainty

__all__ = [
    "Uncertainty",
    "gauss_newton",
    "least_squares",
    "levenberg_marquardt",
    "modified_gauss_newton",
    "textbook_levenberg_marquardt",
    "uncertainty",
]
