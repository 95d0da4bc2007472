import numpy as np
from scipy.optimize import nnls

from optlib.algorithms.basics import FeasibleSet, Smooth, run
from optlib.algorithms.feasible_methods import active_set_strategy


def corner(rng, n):
    """A strictly convex quadratic, and n constraints that are active at the origin."""
    F, A = np.eye(n) + 0.3 * rng.normal(size=(2, n, n))
    Q, b = F.T @ F + np.eye(n), rng.normal(size=n)
    return Smooth(lambda x: x @ Q @ x / 2 - b @ x, lambda x: Q @ x - b, lambda x: Q), A


def strategy(f, A):
    """The values on the way, and how far the last point is from a KKT point."""
    con = FeasibleSet(g=lambda x: A @ x, g_jac=lambda x: A)
    path = run(
        active_set_strategy(f, con, np.zeros(A.shape[1])), "direction", maxiter=20
    )
    x = path[-1].x
    assert path[-1].optimality <= 1e-6 and (A @ x).max() < 1e-8
    return [f(p.x) for p in path], nnls(A.T * (A @ x > -1e-7), -f.gradient(x))[1]


def test_the_strategy_falls_at_every_step_and_ends_at_a_kkt_point():
    """thm-active-set-faces, from a corner, where a step could have length zero."""
    rng, steps = np.random.default_rng(0), 0
    for n in (1, 2, 2, 3, 3, 4):
        values, residual = strategy(*corner(rng, n))
        assert (np.diff(values) < 0).all() and residual < 1e-5
        steps += len(values) - 1
    assert steps >= 4


def test_it_can_stop_elsewhere_at_a_point_that_is_not_regular():
    """thm-active-set-faces: with each constraint given twice, no drop frees a move."""
    rng = np.random.default_rng(0)
    corners = [corner(rng, 2) for _ in range(8)]
    assert max(strategy(f, np.vstack([A, A]))[1] for f, A in corners) > 0.1
