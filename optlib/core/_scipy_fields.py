"""The fields of SciPy's results, each worked out from a `Result` when it is read."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from optlib.core._arrays import Matrix, is_definite


class Part(dict[str, Any]):
    """A part of an LP's result, such as `ineqlin`, to read by key or by attribute."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no {name!r}; there is {', '.join(self)}")
        return self[name]


class InverseHessian(np.ndarray):
    """An array, as from SciPy's BFGS, with the methods of L-BFGS-B's operator."""

    def __call__(self, v: Any) -> Matrix:
        return np.asarray(self).dot(v)

    matvec = matmat = __call__

    def todense(self) -> Matrix:
        return np.array(self)


class InverseOperator(InverseHessian):
    """Where SciPy runs L-BFGS-B, ``*`` is the matrix product too."""

    def __mul__(self, v: Any) -> Any:
        return self(v) if self.ndim == 2 and np.ndim(v) else np.multiply(self, v)

    dot = __matmul__ = InverseHessian.__call__  # type: ignore[assignment]


def _hess_inv(result: Any) -> Matrix | None:
    """Variables that a bound holds have zeros, in the Hessian and in its inverse."""
    H = result.details["hessian"]
    inverse, free = np.zeros_like(H), np.ix_(H.diagonal() != 0, H.diagonal() != 0)
    if "residuals" in result.details and H.any() and not is_definite(H[free]):
        return None  # JᵀJ has lost what J still shows.
    inverse[free] = np.linalg.inv(H[free])
    limited = "lbfgs" in result.method or result.multipliers
    return inverse.view(InverseOperator if limited else InverseHessian)


def _jac(result: Any) -> Matrix:
    if "jacobians" in result.details:  # As trust-constr has it.
        return result.details["jacobians"]
    return result.details["jacobian" if "residuals" in result.details else "gradient"]


def _part(kind: str, sign: float) -> Callable[[Any], Part]:
    return lambda result: Part(
        residual=getattr(result.details["slack"], kind),
        marginals=sign * getattr(result.multipliers, kind),
    )


def _final_simplex(result: Any) -> tuple[Matrix, ...]:
    return tuple(result.history[-1].notes[key] for key in ("simplex", "values"))


class Field(NamedTuple):
    """How to `read` a field, and what stands for it where that finds nothing."""

    instead: str
    read: Callable[[Any], Any] = lambda result: None


_GRADIENT = "use optlib.calculus.gradient(fun, result.x)"
_LP = "it comes from linprog and solve_qp; otherwise use multipliers and kuhn_tucker"
_HISTORY = "it is read from history, which must be on"
FIELDS = {
    "jac": Field(_GRADIENT, _jac),
    "grad": Field(_GRADIENT, lambda result: result.details["gradient"]),
    "hess": Field(
        "use optlib.calculus.hessian(fun, result.x)",
        lambda result: result.details["hessian"],
    ),
    "hess_inv": Field(
        "it is kept only where second_order is true, with no constraints but bounds. "
        "Invert optlib.calculus.hessian(fun, result.x)",
        _hess_inv,
    ),
    "cost": Field(
        "use fun", lambda fit: fit.fun if "residuals" in fit.details else None
    ),
    "active_mask": Field(
        "use multipliers.lower and .upper", lambda result: result.details["active_mask"]
    ),
    "slack": Field(_LP, lambda result: result.details["slack"].ineq),
    "con": Field(_LP, lambda result: result.details["slack"].eq),
    "ineqlin": Field(_LP, _part("ineq", -1.0)),
    "eqlin": Field(_LP, _part("eq", -1.0)),
    "lower": Field(_LP, _part("lower", 1.0)),
    "upper": Field(_LP, _part("upper", -1.0)),
    "allvecs": Field(_HISTORY, lambda result: list(result.history.x) or None),
    "final_simplex": Field(f"for nelder-mead {_HISTORY}", _final_simplex),
    "niter": Field("use nit", lambda result: result.nit),
    **dict.fromkeys(
        ["constr_violation", "maxcv"],
        Field(
            "without constraints it is zero",
            lambda result: result.kuhn_tucker and result.kuhn_tucker.feasibility,
        ),
    ),
    "v": Field("use multipliers"),
    "lagrangian_grad": Field("its largest entry is kuhn_tucker.stationarity"),
    "constr": Field("call your constraints at result.x"),
    "execution_time": Field("time the call with time.perf_counter"),
    **dict.fromkeys(
        ["constr_nfev", "constr_njev", "constr_nhev", "cg_niter", "crossover_nit"],
        Field("the counts are nit, nfev, njev and nhev"),
    ),
    **dict.fromkeys(
        ["tr_radius", "constr_penalty", "barrier_parameter", "barrier_tolerance"],
        Field("history holds what each step of the method noted"),
    ),
    "cg_stop_cond": Field("use status and message"),
    **dict.fromkeys(
        ["mip_gap", "mip_dual_bound", "mip_node_count"], Field("use bound")
    ),
}


def read(result: Any, name: str) -> Any:
    """SciPy's field of that name, or an error that says what stands for it."""
    if name not in FIELDS:
        raise AttributeError(f"'Result' object has no attribute {name!r}")
    try:
        if (value := FIELDS[name].read(result)) is not None:
            return value
    except LookupError:
        pass
    instead = FIELDS[name].instead
    raise AttributeError(f"this result of {result.method} has no {name}: {instead}")
