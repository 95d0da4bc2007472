"""Calls of f beside SciPy's, on problems of 2 to 50 variables. No files are needed.

Both libraries get `minimize` at its defaults. For a costly f the calls are the running
time.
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
        "an equality": {"constraints": {"type": "eq", "fun": lambda x: x.sum() - 1}},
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
        given = q.for_scipy(derivatives=False)
        del given["jac"]
        yield Task("Hock–Schittkowski", q.name, q.fun, q.jac, q.x0, given)
    for n in SIZES:
        yield from scalable(n)


def calls(minimize: Callable[..., Any], task: Task, exact: bool) -> tuple[int, Any]:
    """The calls of f and of its gradient, counted from outside, and the result."""
    spent = 0

    def counted(function: Callable[[Vector], Any]) -> Callable[[Vector], Any]:
        def call(x: Vector) -> Any:
            nonlocal spent
            spent += 1
            return function(x)

        return call

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        jac = counted(task.jac) if exact else None
        result = minimize(counted(task.fun), task.x0, jac=jac, **task.limits)
    return spent, result


def ratio(task: Task, exact: bool) -> float | None:
    """Our calls over SciPy's, if we succeed, at SciPy's value of f to three digits."""
    mine, ours = calls(optlib.minimize, task, exact)
    peer, theirs = calls(scipy.optimize.minimize, task, exact)
    same = abs(ours.fun - theirs.fun) <= 1e-3 * abs(ours.fun) + 1e-6
    return mine / peer if same and ours.success else None


def tables() -> list[Table]:
    """Geometric means of the ratios, by group."""
    groups: dict[str, list[list[float]]] = {}
    everything: list[list[float]] = [[], []]
    for task in progress("calls", list(tasks()), lambda task: task.name):
        group = groups.setdefault(task.group, [[], []])
        for exact in (False, True):
            if (found := ratio(task, exact)) is not None:
                group[exact].append(found)
                everything[exact].append(found)
    groups["all"] = everything
    rows = [
        [name, *(f"{np.exp(np.log(r).mean()):.2f} ({len(r)})" for r in both)]
        for name, both in groups.items()
    ]
    note = (
        "The geometric mean of optlib's calls over SciPy's, each at its defaults, and "
        "in brackets the number of problems on which both reach the same value of f. "
        "Calls of a gradient count too. Without constraints both use BFGS. With them "
        "optlib uses SQP, and SciPy SLSQP or, for bounds alone, L-BFGS-B. optlib aims "
        "at two or more further digits, and its count includes the check of the answer."
    )
    columns = ["problems", "no derivatives", "with a gradient"]
    return [Table("Calls of f, over SciPy's", columns, rows, note)]
