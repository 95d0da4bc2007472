"""Derivatives, definiteness and the conditions for a minimum."""

from optlib.calculus._autodiff import autodiff, hessian_product, record, sweep_back
from optlib.calculus._check import DerivativeCheck, check_derivatives
from optlib.calculus._classify import (
    Classification,
    classify_point,
    definiteness,
    leading_minors,
)
from optlib.calculus._differences import gradient, hessian, jacobian

__all__ = [
    "autodiff",
    "hessian_product",
    "record",
    "sweep_back",
    "Classification",
    "DerivativeCheck",
    "check_derivatives",
    "classify_point",
    "definiteness",
    "gradient",
    "hessian",
    "jacobian",
    "leading_minors",
]
