"""Quasi-Newton methods that keep a dense estimate S of the inverse Hessian.

Each formula ``update(S, p, q)`` corrects S so that S q = p, for a move p that changed
the gradient by q.
"""

import itertools
import math
from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy.linalg.blas import daxpy, ddot, dger

from optlib._verdict import minimizer
from optlib.algorithms import quasi_newton as plain
from optlib.core import Line, Objective
from optlib.core._arrays import Matrix, Vector, norm
from optlib.core._checks import as_count, as_number, check_callable, check_size, choose
from optlib.core._driver import Iterates
from optlib.core._method import Steps, with_restarts
from optlib.linesearch import wolfe
from optlib.linesearch._safeguards import Search, first_step
from optlib.linesearch._wolfe import tight_wolfe
from optlib.unconstrained._conjugate_gradient import as_cone

Update: TypeAlias = Callable[[Matrix, Vector, Vector], Matrix]

# S takes 200 MB at this many variables.
MAX_VARIABLES = 5000
# The second trial move is at most this many times the first, lest it overshoot wildly.
MOST_REACH = 30
# A best step beyond this shows that S is too small, and not merely inexact.
UNDERSIZED = 1.5


def bfgs_in_place(S: Matrix, p: Vector, q: Vector) -> Matrix:
    """`bfgs_update` as S − (u pᵀ + p uᵀ) / pᵀq, in the memory of S."""
    Sq, pq = S.dot(q), ddot(p, q)
    u = daxpy(p, Sq, p.size, -(1 + ddot(q, Sq) / pq) / 2)  # Sq plus that multiple of p.
    in_place = True, True, True  # By keyword these cost a third of a small update.
    return dger(-1 / pq, p, u, 1, 1, dger(-1 / pq, u, p, 1, 1, S, *in_place), *in_place)


class _Safeguards:
    """What goes around the search and the update: first trial, scaling and cone."""

    def __init__(
        self, update: Update, search: Search, scaling: str, cone: float
    ) -> None:
        check_callable("update", update)
        self._update = bfgs_in_place if update is plain.bfgs_update else update
        check_callable("search", search)
        self._search, self._cone = search, as_cone(cone)
        self._scaling = choose("scaling", scaling, ["never", "first", "up", "always"])

    def steps(self, f: Objective, x: Vector) -> Iterates:
        self._fresh = True  # While S = I, the length of a direction means nothing.
        return plain.quasi_newton_method(f, x, update=self.update, search=self.search)

    def search(self, phi: Line, a: float) -> float:
        self._phi = phi
        self._a = self._search(phi, first_step(phi.x, phi.d) if self._fresh else a)
        return self._a

    def update(self, S: Matrix, p: Vector, q: Vector) -> Matrix:
        gamma = 1.0 if self._scaling == "never" else self._factor(S, p, q)
        if self._fresh:
            S = S.T  # The same matrix I, stored by columns as BLAS wants it.
        S, self._fresh = self._update(S if gamma == 1 else gamma * S, p, q), False
        if self._update is not bfgs_in_place or self._cone < 90:
            g = self._phi.f.gradient(self._phi.x + p)
            cosine = math.cos(math.radians(self._cone))
            self._fresh = not g @ (Sg := S @ g) > cosine * norm(g) * norm(Sg)
        return np.eye(p.size) if self._fresh else S

    def _factor(self, S: Matrix, p: Vector, q: Vector) -> float:
        """The number by which `scaling` multiplies S before this update."""
        phi, pq, up = self._phi, ddot(p, q), self._scaling == "up"
        if self._fresh:
            # The step has mostly met the highest curvature, so γ is small for the other
            # directions. "up" lets the next trial reach as far as a first step would.
            gamma, g = pq / norm(q) / norm(q), phi.f.gradient(x := phi.x + p)
            if not (up and g.any()):
                return gamma
            return max(gamma, min(first_step(x, g), MOST_REACH * norm(p) / norm(g)))
        # On a parabola this is the best step. It would be 1 if S were right.
        if up and (best := -self._a * self._a * phi.slope0 / pq) > UNDERSIZED:
            return best**0.5  # Halfway: one line says little about the others.
        if self._scaling == "always" and (qSq := q @ S @ q) > 0:
            return pq / qSq
        return 1.0


def restarted(steps: Steps, f: Objective, x: Vector, every: int | None) -> Iterates:
    """Begin ``steps(f, x)`` afresh whenever it has taken `every` steps."""
    if every is None:
        return steps(f, x)

    def cycles(start: Any, length: int) -> Iterates:
        yield start
        while True:
            for x in itertools.islice(steps(f, start), 1, length + 1):
                yield x
            start = x

    return cycles(x, as_count("restart", every, least=1))


def _run(f: Objective, x: Vector, around: _Safeguards, restart: int | None) -> Iterates:
    instead = "use l-bfgs (lbfgs) instead"
    check_size("the number of variables", x.size, MAX_VARIABLES, instead)
    return restarted(around.steps, f, x, restart)


@minimizer
@with_restarts
def quasi_newton(
    f: Objective,
    x: Vector,
    *,
    update: Update = plain.bfgs_update,
    search: Search = wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """A quasi-Newton method with any update formula, for up to 5,000 variables.

    Parameters
    ----------
    update : callable
        ``update(S, p, q)`` returns the next estimate: `bfgs_update`, `dfp_update`,
        `broyden_update`, `rank_one_update` or your own. It is skipped if pᵀq ≤ 0.
    search : callable
        The line search.
    scaling : {"up", "first", "always", "never"}
        When to multiply S by γ = pᵀq / qᵀSq before an update. "always" is the
        self-scaling method. "first" does it once in each cycle, which frees the run
        from the units of f. "up" errs on the large side, which the updates mend
        sooner: it starts from a generous multiple of I, and whenever the best step
        along a line proves to be above 1.5, it multiplies S by its square root.
    restart : int, optional
        Return to S = I after this many steps.
    cone : float
        Restart, too, when the direction is this many degrees or more from −∇f.

    Examples
    --------
    >>> from optlib.problems import quartic
    >>> from optlib.unconstrained import rank_one_update
    >>> p = quartic()
    >>> quasi_newton(p.fun, p.x0, jac=p.jac, update=rank_one_update).x.round(4)
    array([20.,  3.])
    """
    return _run(f, x, _Safeguards(update, search, scaling, cone), restart)


@minimizer
@with_restarts
def bfgs(
    f: Objective,
    x: Vector,
    *,
    search: Search = wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """The method of Broyden, Fletcher, Goldfarb and Shanno: the one to try first.

    It is `quasi_newton` with `bfgs_update`, and has the same options and limits.

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> bfgs(p.fun, p.x0, jac=p.jac).x.round(5)
    array([1., 1.])
    """
    return _run(f, x, _Safeguards(plain.bfgs_update, search, scaling, cone), restart)


@minimizer
@with_restarts
def dfp(
    f: Objective,
    x: Vector,
    *,
    search: Search = tight_wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """The method of Davidon, Fletcher and Powell.

    It is `quasi_newton` with `dfp_update`. It suffers from a loose line search, so
    the default is `linesearch.wolfe` with ``curvature=0.1``.

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> dfp(p.fun, p.x0, jac=p.jac).x.round(5)
    array([1., 1.])
    """
    return _run(f, x, _Safeguards(plain.dfp_update, search, scaling, cone), restart)


@minimizer
@with_restarts
def broyden(
    f: Objective,
    x: Vector,
    *,
    phi: float = 0.5,
    search: Search = wolfe,
    scaling: str = "up",
    restart: int | None = None,
    cone: float = 90.0,
) -> Iterates:
    """A member of Broyden's family: `quasi_newton` with `broyden_update`.

    Parameters
    ----------
    phi : float
        0 is DFP and 1 is BFGS. Below 0, S may cease to be positive definite.

    Examples
    --------
    >>> from optlib.problems import rosenbrock
    >>> p = rosenbrock()
    >>> broyden(p.fun, p.x0, jac=p.jac, phi=0.8).x.round(5)
    array([1., 1.])
    """
    update = partial(plain.broyden_update, phi=as_number("phi", phi))
    return _run(f, x, _Safeguards(update, search, scaling, cone), restart)
