import numpy as np
from scipy.linalg import null_space

from optlib.algorithms.basics import FeasibleSet, Smooth, run
from optlib.algorithms.quadratic_programs import qp_solution
from optlib.algorithms.sqp import lagrange_newton


def errors(f, con, solution, n, rng):
    """The errors of (x, λ) in three steps, from a start at the distance 0.001."""
    offset = rng.normal(size=len(solution))
    x, lam = np.split(solution + 1e-3 * offset / np.linalg.norm(offset), [n])
    path = run(lagrange_newton(f, con, x, lam, solve=np.linalg.solve), maxiter=3)
    pairs = [np.append(point.x, point.notes["multipliers"]) for point in path]
    return np.linalg.norm(pairs - solution, axis=1)


def curved_problem(n, m, rng):
    """Solved at x = 0, where W is positive along the constraints only."""
    J, lam = np.linalg.qr(rng.normal(size=(n, n)))[0][:m], rng.normal(size=m)
    Z, bends = null_space(J), rng.normal(size=(m, n))
    H = Z @ Z.T - J.T @ J - np.diag(lam @ bends)
    f = Smooth(None, lambda x: H @ x - lam @ J + x**2, lambda x: H + 2 * np.diag(x))
    con = FeasibleSet(
        h=lambda x: J @ x + bends @ x**2 / 2, h_jac=lambda x: J + bends * x
    )
    return f, con, np.append(np.zeros(n), lam), n


def test_lagrange_newton_is_quadratic_under_both_hypotheses():
    """thm-lagrange-newton, with n = 1 and m = n among the cases."""
    rng = np.random.default_rng(0)
    for n in rng.integers(1, 5, 30):
        e = errors(*curved_problem(n, rng.integers(1, n + 1), rng), rng)
        assert (e[1:] <= 50 * e[:-1] ** 2 + 1e-13).all()
    line = FeasibleSet(h=lambda x: x[0], h_jac=lambda x: [1, 0])
    flat = Smooth(None, lambda x: 4 * x**3, lambda x: np.diag(12 * x**2))
    doubled = FeasibleSet(h=lambda x: x[0] ** 2, h_jac=lambda x: [2 * x[0], 0])
    bowl = Smooth(None, lambda x: 2 * x, lambda x: 2 * np.eye(2))
    for f, con in [(flat, line), (bowl, doubled)]:  # W = 0, and then J = 0.
        for _ in range(5):
            e = errors(f, con, np.zeros(3), 2, rng)
            assert e[3] > 0.3 * e[2] > 1e-8


def slopes(rng, share, sign=1):
    """The slope of M and −dᵀBd, with weights of share · |y| and many zero values."""
    for _ in range(100):
        n = rng.integers(1, 4)
        m, root = rng.integers(n), rng.normal(size=(n, n))
        B, gradient = sign * (root @ root.T + np.eye(n)), rng.normal(size=n)
        J, values = rng.normal(size=(m + 2, n)), rng.integers(-1, 2, m + 2)
        found = qp_solution(B, gradient, J[m:], -values[m:], A=J[:m], b=-values[:m])
        if found is None or not 1e-3 < np.linalg.norm(found[0]) < 10:
            continue
        (d, y), a = found, 1e-4
        # A slope needs only first derivatives, so affine constraints lose nothing.
        before, after = (
            np.append(abs(v[:m]), np.maximum(v[m:], 0))
            for v in (values, values + a * J @ d)
        )
        yield gradient @ d + share * abs(y) @ (after - before) / a, -d @ B @ d


def test_the_step_lowers_the_merit_if_the_weights_reach_the_multipliers():
    """thm-sqp-descent, which fails for smaller weights or a negative B."""
    rng = np.random.default_rng(0)
    for share in (1, 3):
        slope, bound = np.transpose(list(slopes(rng, share)))
        assert len(slope) > 30 and (slope <= bound + 1e-6).all() and (bound < 0).all()
    assert any(slope > 0.01 for slope, _ in slopes(rng, 0.2))
    assert any(slope > 0.01 for slope, _ in slopes(rng, 1, sign=-1))
