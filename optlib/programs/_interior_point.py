"""The primal–dual interior-point method, with Mehrotra's predictor and corrector."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._driver import Callback
from optlib.core._method import solves_with
from optlib.core._result import Result
from optlib.programs._finish import until_proven, until_settled
from optlib.programs._judge import Point, Points, run
from optlib.programs._newton_system import NewtonSystem
from optlib.programs._program import Program, quadratic_program
from optlib.programs._scaling import equilibrate

MAX_ITERATIONS = 200


class State(NamedTuple):
    """x, the inequalities' slacks s and multipliers μ, and λ; or a step in them."""

    x: Vector
    s: Vector
    mu: Vector
    lam: Vector

    def plus(self, a: float, step: "State") -> "State":
        return State(*(mine + a * its for mine, its in zip(self, step, strict=True)))

    def mean_product(self) -> float:
        """τ, the mean of sᵢμᵢ."""
        return np.sum(self.s * self.mu) / max(self.s.size, 1)

    def reach(self, step: "State") -> float:
        """The step length at which a slack or its multiplier would reach zero."""
        shrink = np.concatenate([-step.s / self.s, -step.mu / self.mu])
        return 1 / shrink.max(initial=1e-300)

    def multipliers(self, p: Program) -> Vector:
        w = np.zeros(p.rhs.size)
        w[p.unequal], w[p.equal] = self.mu, self.lam
        return w


def predictor_corrector(p: Program, z: State) -> Points:
    """Newton steps toward the central path, aimed as far along it as seems safe."""
    while True:
        tau = z.mean_product()
        yield Point(z.x, z.multipliers(p), {"tau": tau})
        newton = linearize(p, z)  # One factorization serves for every target.
        predictor = newton(0.0)
        predicted = z.plus(min(1.0, z.reach(predictor)), predictor).mean_product()
        sigma = (predicted / tau) ** 3 if tau > 0 else 0.0
        step = newton(sigma * tau - predictor.s * predictor.mu)
        a = safe_length(z, step)
        if a < 0.1:  # The prediction was poor, so just head back to the path.
            step = newton(max(sigma, 0.5) * tau)
            a = safe_length(z, step)
        z = z.plus(a, step)


def linearize(p: Program, z: State) -> Callable[[Vector | float], State]:
    """Newton's step for the Kuhn–Tucker conditions with sᵢμᵢ = target, by target."""
    give = np.where(p.equal, 0.0, np.inf)
    give[p.unequal] = z.s / z.mu
    system = NewtonSystem(p, give)
    unbalanced = -p.gradient(z.x) - p.combine(z.multipliers(p))
    slack = p.slack(z.x)

    def newton(target: Vector | float) -> State:
        side = slack.copy()
        side[p.unequal] -= target / z.mu
        dx, dw = system.solve(unbalanced, side)
        dmu = dw[p.unequal]
        return State(dx, (target - z.s * dmu) / z.mu - z.s, dmu, dw[p.equal])

    return newton


def safe_length(z: State, step: State) -> float:
    """Nearly the longest step, cut back if some sᵢμᵢ would fall far below the rest."""
    a = min(1.0, 0.995 * z.reach(step))
    for _ in range(30):
        products = (z.s + a * step.s) * (z.mu + a * step.mu)
        if products.size == 0 or products.min() >= 1e-3 * products.mean():
            break
        a *= 0.9
    return a


def starts(p: Program) -> Iterator[State]:
    """Points that roughly fit the constraints, with equal products sᵢμᵢ.

    Each is deeper than the last: a start that is far too small allows only tiny steps.
    """
    x = p.clip(np.zeros(p.q.size))
    slack = p.slack(x)
    give = np.where(p.equal | (slack < 0), 1e-2, np.inf)
    # A give of 1 on one bound of each variable, met at x, keeps the change small.
    m, n = p.A.shape
    give[m : m + n], slack[m : m + n] = 1.0, 0.0
    nearest = NewtonSystem(replace(p, P=None), give)
    x = x + nearest.solve(np.zeros_like(x), slack, passes=0)[0]
    slack = p.slack(x)
    for margin in (1, 1e4, 1e8, 1e12):
        length = margin * max(1.0, np.abs(x).max(), -slack.min())
        force = margin * max(1.0, np.abs(p.gradient(x)).max())
        s = np.maximum(slack[p.unequal], length)
        yield State(x, s, length * force / s, np.zeros(np.count_nonzero(p.equal)))


def solve_interior(
    p: Program, maxiter: int | None, history: bool, callback: Callback | None
) -> Result:
    """Run the method on a program that has been checked."""
    scaled = equilibrate(p)
    p = scaled.program
    attempts = (until_settled(p, predictor_corrector(p, z)) for z in starts(p))
    return run(
        scaled,
        until_proven(p, attempts),
        name="interior_point",
        maxiter=MAX_ITERATIONS if maxiter is None else maxiter,
        history=history,
        callback=callback,
    )


@solves_with(predictor_corrector)
def interior_point(
    P: Any,
    q: Any,
    *,
    G: Any = None,
    h: Any = None,
    A: Any = None,
    b: Any = None,
    lb: Any = None,
    ub: Any = None,
    maxiter: int | None = None,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Solve a convex quadratic or a linear program by the predictor–corrector method.

    The iterates need not be feasible. The last one is moved onto the constraints that
    appear active, if that makes it better. If the iterates do not converge, a
    pivoting method looks for a proof that the program is infeasible or unbounded.

    Parameters
    ----------
    P, q, G, h, A, b, lb, ub, maxiter, history, callback
        As in `solve_qp`. For a linear program, `P` is None.

    Returns
    -------
    Result
        As from `solve_qp`. Where there are many minimizers, `x` lies among them and
        is not an extreme point. ``history["tau"]`` is the mean product of a slack and
        its multiplier.

    Examples
    --------
    >>> result = interior_point(None, [-3, -2], G=[[1, 1], [1, 0]], h=[4, 3], lb=0)
    >>> result.x.round(9)
    array([3., 1.])
    """
    program = quadratic_program(P, q, G, h, A, b, lb, ub)
    return solve_interior(program, maxiter, history, callback)
