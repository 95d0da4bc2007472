"""Minimization without constraints."""

from optlib.unconstrained._conjugate_gradient import (
    conjugate_gradient,
    fletcher_reeves,
    hessian_conjugate_gradient,
    partan,
    polak_ribiere,
)
from optlib.unconstrained._coordinate import coordinate_descent
from optlib.unconstrained._direct_search import nelder_mead, reflecting_simplex
from optlib.unconstrained._limited_memory import lbfgs
from optlib.unconstrained._newton import newton
from optlib.unconstrained._newton_directions import (
    cholesky_direction,
    flipped_direction,
    newton_direction,
    pseudo_inverse_direction,
    replaced_direction,
    shifted_direction,
)
from optlib.unconstrained._quasi_newton import bfgs, broyden, dfp, quasi_newton
from optlib.unconstrained._steepest_descent import steepest_descent
from optlib.unconstrained._subspace import subspace_newton
from optlib.unconstrained._updates import (
    bfgs_update,
    broyden_update,
    dfp_update,
    rank_one_update,
)

__all__ = [
    "bfgs",
    "bfgs_update",
    "broyden",
    "broyden_update",
    "cholesky_direction",
    "conjugate_gradient",
    "coordinate_descent",
    "dfp",
    "dfp_update",
    "fletcher_reeves",
    "flipped_direction",
    "hessian_conjugate_gradient",
    "lbfgs",
    "nelder_mead",
    "newton",
    "newton_direction",
    "partan",
    "polak_ribiere",
    "pseudo_inverse_direction",
    "quasi_newton",
    "rank_one_update",
    "reflecting_simplex",
    "replaced_direction",
    "shifted_direction",
    "steepest_descent",
    "subspace_newton",
]
