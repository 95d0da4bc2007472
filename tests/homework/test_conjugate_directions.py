import numpy as np
import pytest

from optlib import linalg, linesearch, problems
from optlib.core import Objective
from tests.homework.marking import accepts, rejects, variant


def test_hw_conjugate_directions_downhill():
    rng, valley, shares = np.random.default_rng(0), problems.rosenbrock(), []
    for _ in range(30):
        x, c2 = rng.uniform(-2, 2, 2), rng.uniform(0.05, 0.49)
        f, g = Objective(valley.fun, x, jac=valley.jac), valley.jac(x)
        d = -g
        for _ in range(12):
            x = x + linesearch.wolfe(f.along(x, d), curvature=c2) * d
            old, g = g, valley.jac(x)
            d = -g + (g @ g) / (old @ old) * d
            shares.append(abs(g @ d / (g @ g) + 1) / (c2 / (1 - c2)))
    assert 0.5 < max(shares) < 1


def preconditioned_cg(times_Q, solve_M, b, x, steps):
    X, g = [x], times_Q(x) - b
    z = solve_M(g)
    d = -z
    for _ in range(steps):
        Qd = times_Q(d)
        a = (g @ z) / (d @ Qd)
        x, g_old, z_old = x + a * d, g, z
        g = g + a * Qd
        z = solve_M(g)
        d = (g @ z) / (g_old @ z_old) * d - z
        X.append(x)
    return np.array(X)


def by_three_terms(times_Q, solve_M, b, x, steps):
    """The recurrence in x and the residual alone, which keeps no direction."""
    r = b - times_Q(x)
    x_old, r_old, rho, ratio = x, r, 1, np.inf
    while True:
        yield x
        z = solve_M(r)
        Qz = times_Q(z)
        a = (r @ z) / (z @ Qz)
        rho = 1 / (1 - a * (r @ z) / (ratio * rho))
        ratio = a * (r @ z)
        x, x_old = x_old + rho * (x + a * z - x_old), x
        r, r_old = r_old + rho * (r - a * Qz - r_old), r


def test_hw_conjugate_directions_preconditioned():
    accepts(preconditioned_cg, by_three_terms)
    old, new = "(g @ z) / (g_old @ z_old)", "(z @ Qd) / (d @ Qd)"
    accepts(variant(preconditioned_cg, old, new))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("d = -z", "d = -g", "first direction"),
        ("times_Q(x) - b", "-b", "first direction"),
        ("a = (g @ z)", "a = (g @ g)", "does not minimize"),
        ("(g @ z) / (g_old @ z_old)", "(g @ g) / (g_old @ g_old)", "Check β"),
        ("(g @ z) / (g_old @ z_old)", "0", "Check β"),
        ("@ z_old", "@ solve_M(g_old)", "solves with M"),
        ("g + a * Qd", "times_Q(x) - b", "products with Q"),
        ("* d - z", "* d - g", "Check β"),
        ("d = (g @ z) / (g_old @ z_old)", "d = (z @ z) / (z_old @ z_old)", "Check β"),
        (
            "a = (g @ z) / (d @ Qd)",
            "a = min(1, (g @ z) / (d @ Qd))",
            "does not minimize",
        ),
    ],
)
def test_mistakes_in_preconditioned_cg(old, new, says):
    rejects(preconditioned_cg, old, new, says)


def test_hw_conjugate_directions_string():
    """A product by Q spreads the first load by one entry. The second is symmetric, so
    it has no part in 50 of the eigenvectors. CG lowers E, and not always ‖g‖."""
    Q = 2 * np.eye(100) - np.eye(100, k=1) - np.eye(100, k=-1)
    end, even = np.eye(100)[0], np.ones(100)
    slow, fast = linalg.linear_cg(Q, end), linalg.linear_cg(Q, even)
    assert (slow.nit, fast.nit) == (100, 50)
    assert np.array_equal(np.count_nonzero(slow.history.x, axis=1), np.arange(101))
    assert np.linalg.solve(Q, end).min() > 0
    assert np.sum(abs(even @ np.linalg.eigh(Q)[1]) > 1e-8) == 50
    X = fast.history.x
    assert np.allclose(np.linalg.norm(X[:2] @ Q - even, axis=1), [10, 70])
    assert np.all(np.diff(np.sum(X @ Q * X / 2 - X, axis=1)) < 0)
