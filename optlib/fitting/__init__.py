"""Nonlinear least squares."""

from optlib.fitting._least_squares import least_squares
from optlib.fitting._methods import (
    gauss_newton,
    levenberg_marquardt,
    modified_gauss_newton,
)
from optlib.fitting._uncertainty import Uncertainty, uncertainty

__all__ = [
    "Uncertainty",
    "gauss_newton",
    "least_squares",
    "levenberg_marquardt",
    "modified_gauss_newton",
    "uncertainty",
]
