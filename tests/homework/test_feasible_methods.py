import numpy as np
import pytest
from scipy.optimize import minimize

from optlib import constrained
from optlib.constrained import Constraints
from optlib_homework._problem import positive_definite
from tests.homework.marking import accepts, rejects


def frank_wolfe(Q, z, corners, x, steps):
    """Minimize (x − z)ᵀQ(x − z)/2. Return the values, and the slopes toward s."""
    values, slopes = [], []
    for _ in range(steps + 1):
        g = Q @ (x - z)
        d = corners[np.argmin(corners @ g)] - x
        values.append(g @ (x - z) / 2)
        slopes.append(g @ d)
        if d.any():
            x = x + np.clip(-g @ d / (d @ Q @ d), 0, 1) * d
    return np.array(values), np.array(slopes)


def test_hw_feasible_methods_frank_wolfe():
    rng = np.random.default_rng(0)
    for _ in range(20):
        beta, corners = rng.uniform(1, 5), rng.normal(size=(6, 3))
        Q, z = positive_definite(rng, 3, beta), rng.normal(size=3)
        least = minimize(
            lambda t, V=corners - z, Q=Q: t @ V @ Q @ V.T @ t / 2,
            np.full(6, 1 / 6),
            bounds=[(0, 1)] * 6,
            constraints={"type": "eq", "fun": lambda t: t.sum() - 1},
            tol=1e-13,
        ).fun
        diameter = np.linalg.norm(corners - corners[:, None], axis=2).max()
        values, slopes = frank_wolfe(Q, z, corners, corners[0], 50)
        assert (values - least <= -slopes + 1e-9).all()
        assert (values[1:] - least <= 2 * beta * diameter**2 / np.arange(3, 53)).all()


def reduced_gradient_step(Q, b, A, x):
    g, basic = Q @ x - b, np.argsort(x)[-len(A) :]
    B = A[:, basic]
    r = g - A.T @ np.linalg.solve(B.T, g[basic])
    d = np.where(r > 0, -x * r, -r)
    d[basic] = 0
    d[basic] = -np.linalg.solve(B, A @ d)
    longest = np.min(-x[d < 0] / d[d < 0], initial=np.inf)
    return x + min(-(g @ d) / (d @ Q @ d), longest) * d


def test_hw_feasible_methods_reduced():
    def another(Q, b, A, x):
        m, n = A.shape
        basic, others = np.split(np.argsort(-x), [m])
        Z = np.eye(n)[:, others]
        Z[basic] = -np.linalg.inv(A[:, basic]) @ A[:, others]
        r = Z.T @ (Q @ x - b)
        d = -Z @ (np.minimum(r, 0) + x[others] * np.maximum(r, 0))
        limits = [-x[j] / d[j] for j in range(n) if d[j] < 0]
        a = min([(b - Q @ x) @ d / (d @ Q @ d), *limits])
        return list(np.maximum(x + a * d, 0))

    accepts(reduced_gradient_step, another)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("-np.linalg.solve(B, A @ d)", "0", "A d is not zero"),
        ("-x * r, -r", "-x * r, -x * r", "should not be scaled"),
        ("r > 0, -x * r", "(r > 0) & (x == 0), 0", "should be scaled"),
        ("-x * r, -r", "-x * r, -2 * r", "direction is wrong"),
        (", longest)", ", np.inf)", "ratio test"),
        ("-(g @ d) / (d @ Q @ d)", "np.inf", "past the minimum"),
        (", longest)", ", longest / 2)", "stops short"),
        (
            "    longest = np.min(-x[d < 0] / d[d < 0],",
            "    falls = (d < 0) & (x < x[basic].min())\n"
            "    longest = np.min(-x[falls] / d[falls],",
            "on every variable",
        ),
        ("-x[d < 0] / d[d < 0]", "(-x / d)[basic][d[basic] < 0]", "on every variable"),
        (", longest)", ", longest, 1)", "stops short"),
        (", initial=np.inf", "", "raised ValueError"),
        ("-x[d < 0] / d[d < 0]", "abs(x[d != 0] / d[d != 0])", "did not move"),
        ("-x * r, -r)", "-x * r, -r * (x > 0))", "direction is wrong"),
        (
            "    return x + min(-(g @ d) / (d @ Q @ d), longest) * d",
            "    return np.maximum(x - (g @ d) / (d @ Q @ d) * d, 0)",
            "A d is not zero",
        ),
    ],
)
def test_mistakes_in_reduced_gradient_step(old, new, says):
    rejects(reduced_gradient_step, old, new, says)


def test_hw_feasible_methods_triangle():
    """Aiming at the lower corners in turn, a step takes the height y to about y − 2y².
    So y ≈ 1/(2k), and f − f* ≈ 1/k. Inside, the angle to −∇f stays away from 90°."""
    corners, x0 = np.array([[-1, 0], [1, 0], [0, 1]]), np.array([0.5, 0.5])
    below, inside = np.array([0, -1]), np.array([0, 0.25])
    gaps = frank_wolfe(2 * np.eye(2), below, corners, x0, 1000)[0] - 1
    assert np.isclose(1000 * gaps[1000], 1, rtol=0.01)
    gaps = frank_wolfe(2 * np.eye(2), inside, corners, x0, 100)[0]
    ratios = gaps[51:] / gaps[50:-1]
    assert ratios.max() < 0.8 and np.ptp(ratios) < 0.01
    triangle = Constraints(g=lambda x: [-x[1], x[1] + x[0] - 1, x[1] - x[0] - 1])
    run = constrained.gradient_projection(
        lambda x: (x - below) @ (x - below), x0, triangle
    )
    assert run.success and run.nit <= 3 and np.allclose(run.x, 0, atol=1e-6)
