"""Minimization without constraints."""

from optlib.algorithms.conjugate_gradients import fletcher_reeves, polak_ribiere
from optlib.algorithms.quasi_newton import (
    bfgs_update,
    broyden_update,
    dfp_update,
    rank_one_update,
)
from optlib.unconstrained._conjugate_gradient import (
    conjugate_gradient,
    hessian_conjugate_gradient,
    partan,
)
from optlib.unconstrained._coordinate_descent import coordinate_descent
from optlib.unconstrained._lbfgs import lbfgs
from optlib.unconstrained._momentum import (
    adam,
    heavy_ball,
    nesterov,
    stochastic_gradient,
)
from optlib.unconstrained._nelder_mead import nelder_mead, reflecting_simplex
from optlib.unconstrained._newton import (
    cholesky_direction,
    flipped_direction,
    newton,
    newton_direction,
    pseudo_inverse_direction,
    replaced_direction,
    shifted_direction,
    subspace_newton,
)
from optlib.unconstrained._quasi_newton import (
    bfgs,
    broyden,
    dfp,
    quasi_newton,
)
from optlib.unconstrained._steepest_descent import steepest_descent
from optlib.unconstrained._trust_region import (
    cauchy_step,
    dogleg_step,
    exact_step,
    newton_cg,
    steihaug_step,
    trust_region,
)

__all__ = [
    "heavy_ball",
    "nesterov",
    "stochastic_gradient",
    "adam",
    "cauchy_step",
    "dogleg_step",
    "exact_step",
    "steihaug_step",
    "trust_region",
    "newton_cg",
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
