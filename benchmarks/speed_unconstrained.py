"""Time and memory of the unconstrained methods and of linear CG, beside SciPy's."""

import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.optimize
import scipy.sparse
import scipy.sparse.linalg

import optlib
from benchmarks.report import Table, progress, race
from optlib import linalg, problems
from optlib.core._arrays import Vector

Runner = Callable[[], Any]

# SciPy's options that set its accuracy, and the time allowed as a share of SciPy's.
COURSEWORK = {
    "BFGS": (["gtol"], 0.7),
    "CG": (["gtol"], 0.7),
    "Nelder-Mead": (["xatol", "fatol"], 0.7),
}
# Errors below this count as equal, since one fast last step can gain many digits.
ACCURATE = 1e-7


def tables() -> list[Table]:
    """Small problems, a dense problem of 1,000 variables, and a million variables."""
    return [_coursework(), _large()]


def matched_peer(method: str, error: float) -> Runner:
    """SciPy on Rosenbrock, at the loosest tolerance that matches `error`."""
    p = problems.rosenbrock()
    jac = None if method == "Nelder-Mead" else p.jac
    peer = partial(scipy.optimize.minimize, p.fun, p.x0, method=method, jac=jac)
    for tol in 10.0 ** -np.arange(4, 13):
        options = dict.fromkeys(COURSEWORK[method][0], tol)
        if np.abs(peer(options=options).x - p.solution).max() <= max(error, ACCURATE):
            break
    return partial(peer, options=options)


def _coursework() -> Table:
    p, rows = problems.rosenbrock(), []
    for method in progress("speed", list(COURSEWORK)):
        jac = None if method == "Nelder-Mead" else p.jac
        ours = partial(optlib.minimize, p.fun, p.x0, method=method, jac=jac)
        theirs = matched_peer(method, np.abs(ours().x - p.solution).max())
        times = race(ours, theirs, rounds=1000)
        rows.append(_row(f"{method}, Rosenbrock", times, COURSEWORK[method][1]))
    runners = [
        partial(minimize, *valleys(1000), jac=True, options={"maxiter": 30})
        for minimize in (optlib.minimize, scipy.optimize.minimize)
    ]
    times = race(*runners, rounds=3)
    each = [time / runner().nit for time, runner in zip(times, runners, strict=True)]
    rows.append(_row("BFGS, one iteration at n = 1,000", each, 0.05))
    return Table(
        "Time of the unconstrained methods",
        ["work", "optlib (ms)", "SciPy (ms)", "ratio", "target", "met"],
        rows,
        "History is on. Rosenbrock starts from (−1.9, 2), and SciPy's tolerance is "
        "the loosest power of ten that matches optlib's error in x, or 1e-7. The last "
        "row is the mean of 30 iterations on 500 Rosenbrock valleys.",
    )


def _row(label: str, times: list[float], target: float) -> list[str]:
    ratio = times[0] / times[1]
    figures = [f"{1e3 * times[0]:.3g}", f"{1e3 * times[1]:.3g}", f"{ratio:.3f}"]
    return [label, *figures, f"{target:g}", "yes" if ratio <= target else "no"]


def valleys(n: int) -> tuple[Callable[[Vector], tuple[float, Vector]], Vector]:
    """n / 2 copies of Rosenbrock's function with its gradient, and the usual start."""

    def fun(x: Vector) -> tuple[float, Vector]:
        u, v = x[::2], x[1::2]
        across, along = v - u * u, 1 - u
        g = np.empty_like(x)
        g[::2], g[1::2] = -400 * u * across - 2 * along, 200 * across
        return 100 * across @ across + along @ along, g

    return fun, np.tile([-1.2, 1.0], n // 2)


def _limited_memory(n: int) -> tuple[Runner, Runner]:
    """Two runners, each of which solves the problem and returns its iterations."""
    fun, x0 = valleys(n)

    def solve(minimize: Callable[..., Any], method: str, **options: Any) -> int:
        result = minimize(fun, x0, jac=True, method=method, options=options)
        _require(np.abs(result.x - 1).max() < 1e-5, method)
        return result.nit

    return (
        partial(solve, optlib.minimize, "L-BFGS", history=False),
        partial(solve, scipy.optimize.minimize, "L-BFGS-B", ftol=0),
    )


def _tridiagonal(n: int) -> tuple[Any, Vector]:
    Q = scipy.sparse.diags([-1, 2.04, -1], [-1, 0, 1], shape=(n, n), format="csr")
    return Q, np.random.default_rng(0).standard_normal(n)


def _growth_of_a_product(sizes: tuple[int, ...]) -> float:
    """The time of Q b at the last size over that at the first."""
    times = [race(partial(Q.dot, b), rounds=20)[0] for Q, b in map(_tridiagonal, sizes)]
    return times[-1] / times[0]


def _linear(n: int) -> tuple[Runner, Runner]:
    """The same for a tridiagonal system whose condition number is 101."""
    Q, b = _tridiagonal(n)

    def ours() -> int:
        result = linalg.linear_cg(Q, b, history=False)
        _require(np.linalg.norm(Q @ result.x - b) < 2e-10 * np.linalg.norm(b), "CG")
        return result.nit

    def theirs() -> int:
        steps: list[None] = []
        x, _ = scipy.sparse.linalg.cg(
            Q, b, rtol=1e-10, callback=lambda x: steps.append(None)
        )
        _require(np.linalg.norm(Q @ x - b) < 2e-10 * np.linalg.norm(b), "SciPy's CG")
        return len(steps)

    return ours, theirs


def _require(accurate: Any, method: str) -> None:
    if not accurate:
        raise RuntimeError(f"{method} missed the accuracy at which it is compared")


def _peak(runner: Runner) -> tuple[int, float]:
    """The iterations of a run, and the most memory that it holds, in MB."""
    tracemalloc.start()
    try:
        return runner(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def _large(sizes: tuple[int, ...] = (10**5, 10**6)) -> Table:
    work = {"L-BFGS": _limited_memory, "linear CG": _linear}
    rows = []
    cases = [(name, n) for name in work for n in sizes]
    for name, n in progress("speed", cases, lambda case: f"{case[0]}, n = {case[1]}"):
        ours, theirs = work[name](n)
        mine, peer = race(ours, theirs, rounds=3)
        (nit, memory), (peer_nit, peer_memory) = _peak(ours), _peak(theirs)
        times = [f"{mine:.3g}", f"{peer:.3g}", f"{mine / peer:.2f}"]
        each = f"{1e3 * mine / nit:.3g} / {1e3 * peer / peer_nit:.3g}"
        rows.append(
            [f"{name}, n = {n:,}", *times, each, f"{memory:.0f} / {peer_memory:.0f}"]
        )
    return Table(
        "Large problems, with history off",
        ["work", "optlib (s)", "SciPy (s)", "ratio", "ms per iteration", "MB"],
        rows,
        "Pairs are optlib / SciPy. The target is a ratio of at most 1, with time per "
        "iteration and memory in proportion to n. Time grows somewhat faster once the "
        "vectors outgrow the processor's cache: a bare product of the sparse matrix "
        f"takes {_growth_of_a_product(sizes):.0f} times as long at the larger size. "
        "L-BFGS solves n / 2 Rosenbrock valleys to 1e-5 or better, and linear CG a "
        "tridiagonal system to a relative residual of 1e-10.",
    )
