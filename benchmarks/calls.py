"""Calls of the user's functions beside SciPy's, on problems of 2 to 50 variables.

Both libraries get `minimize` at its defaults. For costly functions the calls are the
running time. No files are needed.
"""

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.optimize

import optlib
from benchmarks import hock_schittkowski, mgh_problems
from benchmarks.report import Table, progress
from benchmarks.trap_problems import complex_step
from optlib.core._arrays import Vector

SIZES = (5, 10, 20, 30, 50)


class Task(NamedTuple):
    group: str
    name: str
    fun: Callable[[Vector], Any]
    jac: Callable[[Vector], Vector]
    x0: Vector
    limits: dict[str, Any]


def scalable(n: int) -> Iterator[Task]:
    """Seeded problems in n variables, on simulated data."""
    rng = np.random.default_rng(n)
    A, w, x0 = rng.normal(size=(4 * n, n)), rng.normal(size=n), rng.normal(size=n)
    y = A @ w + 3 * rng.normal(size=4 * n)
    Q = np.linalg.qr(A[:n])[0] * np.geomspace(1, 30, n)
    functions: dict[str, Callable[[Vector], Any]] = {
        "quadratic": lambda x: np.sum(((x - w) @ Q) ** 2) / 2,
        "logistic": lambda x: np.log(1 + np.exp(-np.sign(y) * (A @ x))).sum() + x @ x,
        "robust fit": lambda x: np.sqrt(1 + (A @ x - y) ** 2).sum(),
        "Rosenbrock": lambda x: np.sum(
            100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2
        ),
        "a third unused": lambda x: np.sum(x[n // 3 :] ** 2) / 2,
    }
    limits: dict[str, dict[str, Any]] = {
        "no constraints": {},
        "bounds": {"bounds": [(-0.5, 0.8)] * n},
        "an equality": {
            "constraints": [
                {"type": "eq", "fun": lambda x: x.sum() - 1, "jac": np.ones_like}
            ]
        },
    }
    for name, fun in functions.items():
        for group, given in limits.items():

            def jac(x: Vector, fun: Any = fun) -> Vector:
                return complex_step(fun, x)

            yield Task(
                f"5 to 50 variables, {group}", f"{name} {n}", fun, jac, x0, given
            )


def tasks() -> Iterator[Task]:
    """The two collections, and the scalable problems."""
    for p in mgh_problems.PROBLEMS:
        yield Task("Moré–Garbow–Hillstrom", p.name, p.fun, p.jac, p.x0, {})
    for q in hock_schittkowski.PROBLEMS:
        given = q.for_scipy()
        del given["jac"]
        yield Task("Hock–Schittkowski", q.name, q.fun, q.jac, q.x0, given)
    for n in SIZES:
        yield from scalable(n)


def calls(minimize: Callable[..., Any], task: Task, exact: bool) -> tuple[int, Any]:
    """The calls of f, the constraints and their derivatives, and the result."""
    spent = 0

    def counted(function: Callable[[Vector], Any]) -> Callable[[Vector], Any]:
        def call(x: Vector) -> Any:
            nonlocal spent
            spent += 1
            return function(x)

        return call

    given = task.limits | {"jac": counted(task.jac) if exact else None}
    given["constraints"] = [
        {"type": c["type"], "fun": counted(c["fun"])}
        | ({"jac": counted(c["jac"])} if exact else {})
        for c in task.limits.get("constraints", [])
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = minimize(counted(task.fun), task.x0, **given)
    return spent, result


def ratio(task: Task, exact: bool) -> float | None:
    """Our calls over SciPy's, if both succeed, with the same f to three digits."""
    mine, ours = calls(optlib.minimize, task, exact)
    peer, theirs = calls(scipy.optimize.minimize, task, exact)
    same = abs(ours.fun - theirs.fun) <= 1e-3 * abs(ours.fun) + 1e-6
    return mine / peer if same and ours.success and theirs.success else None


def summary(ratios: dict[str, float]) -> list[str]:
    """The geometric mean with the number of problems, and the worst with its name."""
    mean = np.exp(np.log(list(ratios.values())).mean())
    worst = max(ratios, key=ratios.__getitem__)
    return [f"{mean:.2f} ({len(ratios)})", f"{ratios[worst]:.1f} ({worst})"]


def tables() -> list[Table]:
    """The mean and the worst of the ratios, by group."""
    groups: dict[str, list[dict[str, float]]] = {}
    for task in progress("calls", list(tasks()), lambda task: task.name):
        group = groups.setdefault(task.group, [{}, {}])
        for exact in (False, True):
            if (found := ratio(task, exact)) is not None:
                group[exact][task.name] = found
    rows = [
        [name, *summary(differenced), *summary(exact)]
        for name, (differenced, exact) in groups.items()
    ]
    note = (
        "optlib's calls over SciPy's, each at its defaults. Every call counts: of f, "
        "of the constraints, and of the derivatives of both. The mean is geometric, "
        "over the problems on which both report success at the same value of f, whose "
        "number is in brackets. Without constraints both use BFGS. With them optlib "
        "uses SQP, and SciPy SLSQP or, for bounds alone, L-BFGS-B. optlib aims at two "
        "or more further digits, and its count includes the check of the answer."
    )
    columns = ["problems", "no derivatives", "worst", "exact derivatives", "worst"]
    return [Table("Calls of the user's functions, over SciPy's", columns, rows, note)]
