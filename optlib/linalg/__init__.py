"""Least squares, the pseudo-inverse and iterations for linear equations."""

from optlib.linalg._conjugate_gradient import conjugate_directions, linear_cg
from optlib.linalg._echelon import (
    OrthogonalDecomposition,
    echelon,
    echelon_steps,
    orthogonal_decomposition,
    reflector,
)
from optlib.linalg._lstsq import (
    lstsq,
    matrix_rank,
    null_space,
    pinv,
    projector,
    range_space,
)
from optlib.linalg._normal_equations import LineFit, normal_equations
from optlib.linalg._splitting import (
    ContractionFactors,
    contraction_factors,
    gauss_seidel,
    iteration_matrix,
    jacobi,
    relaxation,
)

__all__ = [
    "ContractionFactors",
    "LineFit",
    "OrthogonalDecomposition",
    "conjugate_directions",
    "contraction_factors",
    "echelon",
    "echelon_steps",
    "gauss_seidel",
    "iteration_matrix",
    "jacobi",
    "linear_cg",
    "lstsq",
    "matrix_rank",
    "normal_equations",
    "null_space",
    "orthogonal_decomposition",
    "pinv",
    "projector",
    "range_space",
    "reflector",
    "relaxation",
]
