"""SciPy's names of functions and methods, and its options that have no counterpart.

An option that a method or a front call honors never reaches these tables.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, NoReturn

import numpy as np

# SciPy's names for its own members of the same families.
ALIASES = {
    "slsqp": "sqp",
    "trust-constr": "sqp",
    "trust-krylov": "trust-ncg",
    "l-bfgs-b": "l-bfgs",
    "trf": "lm",
    "dogbox": "lm",
    "highs": "simplex",
    "highs-ds": "simplex",
    "revised simplex": "simplex",
    "highs-ipm": "interior-point",
}
# Its other methods, with the nearest of ours.
NEAREST = {
    "powell": "'nelder-mead', which also needs no derivatives and takes bounds",
    "tnc": "'l-bfgs', which also takes bounds and many variables",
    **dict.fromkeys(
        ["cobyla", "cobyqa"],
        "'sqp' for constraints, or 'nelder-mead' for bounds alone; neither needs jac",
    ),
}
# Its other functions, with what does their work.
FUNCTIONS = {
    name: instead
    for names, instead in {
        "brentq brenth bisect ridder toms748": "optlib.roots.newton from a start, or "
        "with a bracket scipy.optimize.{}",
        "root root_scalar fsolve newton broyden1 broyden2": "optlib.roots.newton",
        "fixed_point": "optlib.roots.fixed_point",
        "nnls lsq_linear leastsq": "optlib.least_squares, which takes bounds",
        "minimize_scalar fminbound brent golden": "optlib.linesearch.golden_section",
        "fmin fmin_bfgs fmin_cg fmin_ncg fmin_l_bfgs_b fmin_slsqp": "optlib.minimize",
        "approx_fprime": "optlib.calculus.gradient",
        "check_grad": "optlib.check_derivatives",
        "Bounds LinearConstraint NonlinearConstraint milp linear_sum_assignment brute "
        "differential_evolution basinhopping dual_annealing shgo": "scipy.optimize.{}",
    }.items()
    for name in names.split()
}


def missing(name: str) -> NoReturn:
    """Refuse a name that `optlib` lacks. If SciPy has it, say what to use."""
    message = f"module 'optlib' has no attribute {name!r}"
    if name in FUNCTIONS:
        message += ": use " + FUNCTIONS[name].format(name)
    raise AttributeError(message)


def our_name(method: Any, valid: Any) -> Any:
    """The `valid` name that stands for `method`. Any other is returned as it came."""
    name = method.lower().replace("_", "-") if isinstance(method, str) else ""
    return ours if (ours := ALIASES.get(name, name)) in valid else method


class Option(NamedTuple):
    """What to use `instead`, unless the value is one that `changes_nothing`."""

    instead: str
    changes_nothing: Callable[[Any], Any]


def _unless(instead: str, *defaults: Any) -> Option:
    return Option(instead, lambda value: np.ndim(value) == 0 and value in defaults)


def _each(names: str, option: Option) -> dict[str, Option]:
    return dict.fromkeys(names.split(), option)


# These affect only what is printed, or how fast the same answer is reached.
_HARMLESS = Option("", lambda value: True)
_TOL = "use tol, the relative accuracy in x"
_NOT_RUN = "it tunes a method that is not run here, so leave it out"
_DIFFERENCES = "the differences choose their own steps. Leave it out, or pass jac"

MINIMIZE = {
    **_each("iprint workers maxls maxcor return_all", _HARMLESS),
    **_each(
        "sparse_jacobian factorization_method inexact subproblem_maxiter", _HARMLESS
    ),
    "norm": Option("gtol bounds the 2-norm, so use 2 or more", lambda p: p >= 2),
    "xtol": _unless(f"{_TOL}, or xatol with nelder-mead", 1e-8, 1e-5),
    "ftol": _unless("with nelder-mead use fatol"),
    **_each("xatol fatol", _unless(f"it is for nelder-mead; {_TOL}", 1e-4)),
    "xrtol": _unless(_TOL, 0),
    "barrier_tol": _unless(_TOL, 1e-8),
    "catol": _unless("use tol, which bounds the violation too"),
    "eps": _unless("this method takes no differences, so leave it out"),
    "finite_diff_rel_step": _unless("use eps, the absolute step of the differences"),
    "initial_trust_radius": _unless("it is for the trust-region methods", 1),
    "max_trust_radius": _unless("the radius has no limit here; use bounds", 1000),
    "eta": _unless(
        "a step that gains 1e-4 of its promise is taken. Leave it out", 0.15
    ),
    "hess_inv0": _unless("rescale the variables, or pass hess to 'newton'"),
    **_each("c1 c2", _unless("it is for a method with a line search, such as 'bfgs'")),
    **_each("adaptive initial_simplex", _unless("it is for nelder-mead", False)),
    **_each("initial_constr_penalty initial_tr_radius", _unless(_NOT_RUN, 1)),
    **_each(
        "initial_barrier_parameter initial_barrier_tolerance", _unless(_NOT_RUN, 0.1)
    ),
    **_each(
        "direc rhobeg f_target final_tr_radius feasibility_tol scale offset maxCGit "
        "stepmx accuracy minfev rescale mesg_num",
        _unless(_NOT_RUN),
    ),
}
LEAST_SQUARES = {
    **_each("tr_solver tr_options jac_sparsity workers", _HARMLESS),
    **_each("diff_step epsfcn", _unless(_DIFFERENCES)),
    "diag": _unless("use x_scale, which is its inverse"),
    "factor": _unless(_NOT_RUN, 100),
    "col_deriv": _unless("give the Jacobian a row for each residual", False),
}
_PROVEN = "every answer is checked to 1e-8, relative to its terms. Leave it out"
LINPROG = {
    **_each(
        "x0 presolve autoscale rr rr_method bland pivot maxupdate mast sparse lstsq "
        "sym_pos cholesky pc ip alpha0 beta permc_spec mip_rel_gap mip_max_nodes "
        "simplex_dual_edge_weight_strategy",
        _HARMLESS,
    ),
    **_each(
        "primal_feasibility_tolerance dual_feasibility_tolerance",
        _unless(_PROVEN, 1e-7),
    ),
    **_each("tol ipm_optimality_tolerance", _unless(_PROVEN, 1e-8)),
    "time_limit": _unless("use maxiter, or a callback that stops the run", np.inf),
    "integrality": Option(
        "for whole numbers use scipy.optimize.milp", lambda kinds: not np.any(kinds)
    ),
}


def sift(options: Any, table: Mapping[str, Option]) -> dict[str, Any]:
    """The options that the `table` does not know. It accepts or refuses the others."""
    for name in options.keys() & table.keys():
        value = options[name]
        if value is not None and not table[name].changes_nothing(value):
            message = f"{name}={value!r:.40} cannot be honored: {table[name].instead}"
            raise TypeError(message)
    return {name: v for name, v in options.items() if name not in table}
