"""The time of L-BFGS within bounds, beside SciPy's L-BFGS-B, on simulated problems."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.optimize

import optlib
from benchmarks.report import Table, progress, race
from benchmarks.speed_unconstrained import valleys
from optlib.core._arrays import Vector

N, TARGET = 100_000, 1.5
# SciPy is asked to come this close to our x, which is checked to about 1e-7.
AGREEMENT = 1e-5


class Task(NamedTuple):
    name: str
    fun: Callable[[Vector], tuple[float, Vector]]
    x0: Vector
    bounds: scipy.optimize.Bounds


def tasks() -> Iterator[Task]:
    rng, bounds = np.random.default_rng(0), scipy.optimize.Bounds
    caps = np.resize([0.5, 2, 2, 2], N), rng.uniform(0.5, 1.5, N)
    yield Task("Rosenbrock valleys, half of them cut", *valleys(N), bounds(-2, caps[0]))
    yield Task("Rosenbrock valleys, cut at random", *valleys(N), bounds(-2, caps[1]))
    c, w = rng.normal(size=N), np.geomspace(1, 100, N)
    y = np.sin(np.arange(N) / 300) + 0.3 * rng.normal(size=N)

    def separable(x: Vector) -> tuple[float, Vector]:
        return float(w @ (x - c) ** 2) / 2, w * (x - c)

    def smoothing(x: Vector) -> tuple[float, Vector]:
        d: Vector = np.diff(x)
        r = x - y
        return float(r @ r + 50 * d @ d) / 2, r - 50 * np.diff(d, prepend=0, append=0)

    yield Task("a separable quadratic", separable, np.zeros(N), bounds(-0.5, 0.5))
    yield Task("smoothing a signal", smoothing, np.zeros(N), bounds(0, 0.8))


def row(task: Task) -> list[str]:
    given = {"jac": True, "method": "L-BFGS-B", "bounds": task.bounds}
    ours, peer = (
        partial(minimize, task.fun, task.x0, **given)
        for minimize in (optlib.minimize, scipy.optimize.minimize)
    )
    ours = partial(ours, options={"history": False})
    if not (result := ours()).success:
        raise RuntimeError(f"optlib failed on {task.name}")
    for gtol in 10.0 ** -np.arange(3, 10):
        matched = partial(peer, options={"ftol": 0, "gtol": gtol})
        if np.abs(matched().x - result.x).max() <= AGREEMENT:
            break
    mine, equal, default = race(ours, matched, peer, rounds=3)
    met, gap = mine <= TARGET * equal, np.abs(peer().x - result.x).max()
    figures = [f"{mine:.2f}", f"{mine / equal:.2f}", "yes" if met else "no"]
    return [task.name, *figures, f"{mine / default:.2f}", f"{gap:.0e}"]


def tables() -> list[Table]:
    """A row for each problem."""
    rows = [row(task) for task in progress("speed", [*tasks()], lambda task: task.name)]
    columns = ["problem", "optlib (s)", "ratio", "met", "ratio to default", "its error"]
    note = (
        "The ratio is to SciPy's L-BFGS-B with `ftol=0` and the loosest `gtol` that "
        f"brings x within {AGREEMENT:g} of optlib's, and its target is {TARGET}. The "
        "last two columns are for SciPy's defaults, which may stop much sooner. "
        "optlib's time includes the check of its answer, and history is off."
    )
    return [Table(f"L-BFGS within bounds, n = {N:,}", columns, rows, note)]
