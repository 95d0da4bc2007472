"""Small problems, and every method without constraints as ``method(f, x)``."""

from functools import partial

import numpy as np

from optlib.algorithms import (
    conjugate_gradients,
    direct_search,
    gradient_descent,
    line_search,
    newton,
    quasi_newton,
    trust_regions,
)
from optlib.algorithms.basics import FeasibleSet, Smooth


def qp_data(seed, m=6, n=3):
    """P, q, G and h of a convex program in which the origin is strictly feasible."""
    rng = np.random.default_rng(seed)
    F, G = rng.normal(size=(2, m, n))
    return F.T @ F + np.eye(n), 5 * rng.normal(size=n), G, rng.uniform(0.2, 1, m)


def bowl(P, q):
    return Smooth(lambda x: x @ P @ x / 2 + q @ x, lambda x: P @ x + q, lambda x: P)


def curved(G, h, equality=False):
    """Gx + xᵀx ≤ h, which is convex, and perhaps Σx = 0."""
    plane = {"h": np.sum, "h_jac": np.ones_like} if equality else {}
    return FeasibleSet(
        g=lambda x: G @ x + x @ x - h, g_jac=lambda x: G + 2 * x, **plane
    )


def points(path):
    return np.array([point.x for point in path])


SEARCHES = [
    line_search.exact,
    line_search.armijo,
    line_search.backtracking,
    line_search.goldstein,
    line_search.wolfe,
]
DIRECTIONS = [
    newton.shifted_direction,
    newton.cholesky_direction,
    newton.replaced_direction,
]
BETAS = [
    conjugate_gradients.fletcher_reeves,
    conjugate_gradients.polak_ribiere,
    conjugate_gradients.hestenes_stiefel,
]
UPDATES = [
    quasi_newton.bfgs_update,
    quasi_newton.dfp_update,
    quasi_newton.broyden_update,
]
STEPS = [
    trust_regions.cauchy_step,
    trust_regions.dogleg_step,
    trust_regions.exact_step,
    trust_regions.steihaug_step,
]


def variants(method, option, values, **fixed):
    return {
        f"{method.__name__}-{value.__name__}": partial(
            method, **{option: value}, **fixed
        )
        for value in values
    }


METHODS = {
    **variants(gradient_descent.steepest_descent, "search", SEARCHES),
    **variants(newton.newton_method, "direction", DIRECTIONS, search=line_search.wolfe),
    **variants(conjugate_gradients.nonlinear_cg, "beta", BETAS),
    **variants(quasi_newton.quasi_newton_method, "update", UPDATES),
    **variants(trust_regions.trust_region_method, "step", STEPS),
    "hessian_cg": conjugate_gradients.hessian_cg,
    "partan": conjugate_gradients.partan,
    "lbfgs": quasi_newton.lbfgs,
    "newton_cg": trust_regions.newton_cg,
    "cyclic": direct_search.coordinate_descent,
    "greedy": partial(direct_search.coordinate_descent, rule="gauss-southwell"),
    "subspace_newton": lambda f, x: quasi_newton.subspace_newton(
        f, x, np.eye(len(x), 1), direction=newton.replaced_direction
    ),
}
