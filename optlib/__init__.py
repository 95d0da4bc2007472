"""A small, readable library of optimization algorithms, and solvers built on it.

Start in `optlib.algorithms`, which holds every listing of the book. The functions here
take a problem as SciPy spells it, and the packages hold the other solvers. Each is
loaded when it is first used, so that the algorithms need neither SciPy nor the solvers.
`optlib.plot` must be imported by name.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:  # Type checkers and editors read this branch alone.
    from optlib import (
        algorithms,
        calculus,
        constrained,
        control,
        convex,
        core,
        fitting,
        linalg,
        linesearch,
        problems,
        programs,
        roots,
        sets,
        unconstrained,
    )
    from optlib._minimize import minimize
    from optlib.calculus import check_derivatives
    from optlib.core import Result, Status
    from optlib.fitting import least_squares
    from optlib.fitting._curve_fit import curve_fit
    from optlib.linalg import lstsq, pinv
    from optlib.programs import linprog, solve_qp
else:
    _HOMES = {"minimize": "_minimize", "check_derivatives": "calculus"}
    _HOMES |= {"Result": "core", "Status": "core", "lstsq": "linalg", "pinv": "linalg"}
    _HOMES |= {"least_squares": "fitting", "curve_fit": "fitting._curve_fit"}
    _HOMES |= {"linprog": "programs", "solve_qp": "programs"}

    def __getattr__(name: str) -> object:
        if name.startswith("_"):  # Tools ask for these, and must not load SciPy.
            raise AttributeError(f"module 'optlib' has no attribute {name!r}")
        if name not in __all__:
            _importlib.import_module("optlib._scipy._tables").missing(name)
        module = _importlib.import_module(f"optlib.{_HOMES.get(name, name)}")
        globals()[name] = getattr(module, name) if name in _HOMES else module
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Result",
    "Status",
    "algorithms",
    "calculus",
    "check_derivatives",
    "constrained",
    "control",
    "convex",
    "core",
    "curve_fit",
    "fitting",
    "least_squares",
    "linalg",
    "linesearch",
    "linprog",
    "lstsq",
    "minimize",
    "pinv",
    "problems",
    "programs",
    "roots",
    "sets",
    "solve_qp",
    "unconstrained",
]
