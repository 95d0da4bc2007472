import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.gradient_descent import steepest_descent
from optlib.algorithms.line_search import exact, wolfe
from optlib.algorithms.quasi_newton import (
    bfgs_update,
    dfp_update,
    quasi_newton_method,
    rank_one_update,
    subspace_newton,
    two_loops,
)
from tests.examples.test_conjugate_directions import points, recording
from tests.examples.worked import example


def quadratic(Q, b):
    return Smooth(lambda x: x @ Q @ x / 2 - b @ x, lambda x: Q @ x - b, lambda x: Q)


def test_quasi_newton():
    with example("eg-quasi-newton") as says:
        says("f = x_1^2 + x_1x_2 + x_2^2 - 2x_1")
        f, S = quadratic(np.array([[2.0, 1], [1, 2]]), np.array([2.0, 0])), np.eye(2)
        lines = {dfp_update: [], bfgs_update: [], rank_one_update: []}
        for update, seen in lines.items():
            options = {"update": update, "search": recording(wolfe, seen)}
            points(quasi_newton_method(f, np.zeros(2), **options), 2)
        (x0, d0, a0), (x1, _, _) = lines[bfgs_update]
        p, q = x1 - x0, f.gradient(x1) - f.gradient(x0)
        says("g_0 =", f.gradient(x0), d0)
        says("The trial a = 1")
        assert f(x0 + d0) >= f(x0) and f.gradient(x1) @ d0 == 0
        says("At a =", a0, p, f.gradient(x1), q, p @ q, q @ q)
        pp, qq, both = np.outer(p, p), np.outer(q, q), np.outer(p, q) + np.outer(q, p)
        assert np.allclose(S - qq / (q @ q) + pp / (p @ q), dfp_update(S, p, q))
        says("update is", -1 / (q @ q), qq, 1 / (p @ q), pp)
        says("bracket is", 1 + q @ q / (p @ q), p @ q)
        factor = (1 + q @ q / (p @ q)) / (p @ q)
        assert np.allclose(S + factor * pp - both / (p @ q), bfgs_update(S, p, q))
        says("I", factor, pp, -1 / (p @ q), both)
        says("For SR1, z =", p - q, (p - q) @ q)
        end = run(quasi_newton_method(f, x0), f.gradient, tol=1e-9)[-1].x
        for name, update in zip(["DFP", "BFGS", "SR1"], lines, strict=True):
            d1 = lines[update][1][1]
            says(f"| {name} |", update(S, p, q))
            assert np.allclose(update(S, p, q) @ q, p)
            assert np.allclose(x1 + exact(f.along(x1, d1)) * d1, end)
        says("next directions", [seen[1][1] for seen in lines.values()], end)


def test_lbfgs():
    with example("eg-lbfgs") as says:
        g, (p, P), (q, Q) = np.array([-12.0, -4]), np.eye(2), np.eye(2) + 1
        pairs = [(p, q, p @ q), (P, Q, P @ Q)]  # Capitals are the newer pair.
        says("m =", len(pairs), g, p, q, P, Q)
        says("Both have", p @ q, d := -g)
        says("newer pair has", newer := P @ d / (P @ Q), d := d - newer * Q)
        says("older has", older := p @ d / (p @ q), d := d - older * q)
        says(r"\gamma =", gamma := P @ Q / (Q @ Q), d := gamma * d)
        t = q @ d / (p @ q)
        says("older pair has", t, older - t, d := d + (older - t) * p)
        t = Q @ d / (P @ Q)
        says("newer now has", t, newer - t, two_loops(pairs, g))
        S = bfgs_update(bfgs_update(gamma * np.eye(2), p, q), P, Q)
        assert np.allclose([d + (newer - t) * P, -S @ g], two_loops(pairs, g))


def test_subspace_newton():
    with example("eg-subspace-newton") as says:
        says(r"f = \tfrac12\|x\|^2 + 2(x_1 + x_2)^2")
        V, x0, lines = np.ones((2, 1)), np.array([5.0, -4]), []
        f = quadratic(np.eye(2) + 4 * V @ V.T, np.zeros(2))
        _, x1 = points(subspace_newton(f, x0, V, search=recording(exact, lines)), 1)
        (_, Vu, whole), (middle, d, a) = lines
        g, H = f.gradient(x0), f.hessian(x0)
        says("V =", V, x0, g, H)
        says("one equation", V.T @ H @ V, -V.T @ g, Vu[0], middle)
        assert np.allclose([whole, middle.sum()], [1, 0])
        says("There g =", -d, a, x1)
        says("only have reached", points(steepest_descent(f, x0), 2)[-1])
