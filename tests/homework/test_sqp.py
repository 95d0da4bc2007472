import numpy as np
import pytest

from optlib import solve_qp
from optlib.algorithms.basics import FeasibleSet, Smooth, run
from optlib.algorithms.sqp import lagrange_newton
from tests.homework.marking import accepts, rejects


def test_hw_sqp_correction():
    rng, norm = np.random.default_rng(0), np.linalg.norm
    for _ in range(200):
        m = rng.integers(1, 3)
        H, J = rng.normal(size=(m, 3, 3)), rng.normal(size=(m, 3))
        H, d = H + H.transpose(0, 2, 1), rng.normal(size=3) * 10 ** rng.uniform(-2, 1)
        K, sigma = norm(norm(H, 2, axis=(1, 2))), np.linalg.svd(J)[1].min()

        def h(y, H=H, J=J, d=d):  # About x = 0, with h(0) + J d = 0.
            return J @ (y - d) + H @ y @ y / 2

        e = -np.linalg.pinv(J) @ h(d)
        assert norm(e) <= K * (d @ d) / (2 * sigma)
        assert norm(h(d + e)) <= K * norm(e) * (norm(d) + norm(e) / 2)


def elastic_step(B, gradient, h, h_jac, g, g_jac, w):
    n, m, size = len(gradient), len(h), len(w)
    slack = np.eye(size)
    G = np.block([[h_jac, -slack[:m]], [-h_jac, -slack[:m]], [g_jac, -slack[m:]]])
    limits = np.r_[-h, h, -g]
    lower = np.r_[np.full(n, -np.inf), np.zeros(size)]
    return solve_qp(np.pad(B, (0, size)), np.r_[gradient, w], G, limits, lb=lower).x[:n]


def test_hw_sqp_elastic():
    def by_parts(B, gradient, h, h_jac, g, g_jac, w):
        """Each linearized value is the difference of two non-negative variables."""
        n, size = len(gradient), len(w)
        A = np.c_[np.r_[h_jac, g_jac], -np.eye(size), np.eye(size)]
        P, q = np.pad(B, (0, 2 * size)), np.r_[gradient, w, w[: len(h)], 0 * g]
        lower = [-np.inf] * n + [0] * 2 * size
        return list(solve_qp(P, q, A=A, b=-np.r_[h, g], lb=lower).x[:n])

    accepts(elastic_step, by_parts)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (
            "G, limits",
            "*(np.delete(a, np.s_[m : 2 * m], 0) for a in (G, limits))",
            "one side only",
        ),
        ("np.r_[gradient, w]", "np.r_[gradient, w**0]", "every weight"),
        ("np.r_[gradient, w]", "np.r_[-gradient, w]", "check the"),
        (
            "-slack[m:]]])\n    limits = np.r_[-h, h, -g]",
            "-slack[m:]], [-g_jac, -slack[m:]]])\n    limits = np.r_[-h, h, -g, g]",
            "room to spare",
        ),
        (".x[:n]", ".x", "without the extra variables"),
        ("np.r_[gradient, w]", "np.r_[gradient, np.roll(w, -m)]", "does not minimize"),
        ("np.zeros(size)]", "np.zeros(m), np.full(size - m, -9)]", "does not minimize"),
        ("lb=lower)", "lb=0)", "does not minimize"),
        ("np.r_[gradient, w]", "np.r_[gradient, 100 * w]", "does not minimize"),
    ],
)
def test_mistakes_in_elastic_step(old, new, says):
    rejects(elastic_step, old, new, says)


def test_hw_sqp_multiplier():
    """λ enters the step only through W, whose curvature along the surface is 1 − 2λ.
    The new λ is right to the order of the step, so only the first step suffers."""
    surface = FeasibleSet(h=lambda x: 2 * x @ np.roll(x, 1) - 6)
    for start in (0.25, 0, 0.4):
        for eps in (1e-2, 1e-3):
            x0, f = np.array([1 + eps, 1 - eps, 1]), Smooth(lambda x: -x.prod())
            path = run(lagrange_newton(f, surface, x0, np.array([start])), maxiter=2)
            errors = [np.linalg.norm(point.x - 1) for point in path]
            predicted = abs(1 - 0.5 / (1 - 2 * start))
            assert abs(errors[1] / errors[0] - predicted) < 2 * eps
            assert abs(path[1].notes["multipliers"][0] - 0.25) < eps**2
            assert errors[2] < 2 * errors[1] ** 2 + 1e-9
