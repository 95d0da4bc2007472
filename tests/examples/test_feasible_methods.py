import numpy as np

from optlib.algorithms.basics import FeasibleSet, Smooth, run
from optlib.algorithms.feasible_methods import (
    Boundary,
    active_set_strategy,
    best_direction,
    feasible_directions,
    gradient_projection,
    projected_gradient,
    projected_lbfgs,
    return_to_surface,
)
from optlib.algorithms.line_search import exact
from optlib.algorithms.quasi_newton import two_loops
from tests.examples.worked import example


def polyhedron(A, b):
    return FeasibleSet(g=lambda x: A @ x - b, g_jac=lambda x: A)


def quadratic(Q, b):
    """½xᵀQx − bᵀx."""
    return Smooth(lambda x: x @ Q @ x / 2 - b @ x, lambda x: Q @ x - b, lambda x: Q)


def test_feasible_directions():
    with example("eg-feasible-directions") as says:
        says(r"\|x - (3, 4)\|^2 from the origin, with g_1 = x_2, g_2 = 10x_1 - 3")
        says(r"\varepsilon_0 = 0.5 and \theta = 1")
        f, x0 = quadratic(2 * np.eye(2), 2 * np.array([3, 4])), np.zeros(2)
        con, programs = polyhedron(np.array([[0, 1], [10, 0]]), [0, 3]), []

        def direction(g, G, A, theta):
            programs.append((g, G, *best_direction(g, G, A, theta)))
            return programs[-1][2:]

        steps = feasible_directions(f, con, x0, push=1, margin=0.5, direction=direction)
        x1 = run(steps, maxiter=1)[1].x
        (g, both, _, first_sigma), (_, one, d, sigma) = programs
        assert np.allclose(both, [[0, 1], [1, 0]]) and np.allclose(one, both[:1])
        distances = Boundary(f, con, x0).distances
        says("The distances are", distances)
        says(r"lowers \varepsilon to", distances.max())
        says("of step 2 are", g)
        says(r"the least \sigma is", first_sigma)
        says(r"halves \varepsilon to", distances.max() / 2)
        says("falls to", distances[distances <= distances.max() / 2].max())
        says("as we may: d_1 =", d[0])
        assert np.isclose(g[0], (1 - g[1]) * sigma)
        says("becomes", g[0], 1 - g[1], sigma, d)
        says("is least at a =", exact(f.along(x0, d)), x1 @ d / (d @ d), x1)
        unpushed = run(feasible_directions(f, con, x0, push=0), maxiter=1)
        says(r"\theta = 0 we would slide", unpushed[1].x)


def test_active_set_strategy():
    with example("eg-active-set-strategy") as says:
        says("x_1^2 - x_1x_2 + x_2^2 - 4x_1 - x_2 from the origin")
        says("g_1 = -x_1, g_2 = -x_2 and g_3 = x_2 - 1")
        Q, b = np.array([[2.0, -1], [-1, 2]]), np.array([4.0, 1])
        A = np.array([[-1, 0], [0, -1], [0, 1]])
        f, con = quadratic(Q, b), polyhedron(A, [0, 0, 1])
        path = run(active_set_strategy(f, con, np.zeros(2)), "direction")
        assert [list(point.notes["working"]) for point in path] == [[1], [], [2]]
        x0, x1, x2 = (point.x for point in path)

        def multipliers(x):
            _, mu, d = projected_gradient(Boundary(f, con, x), f.gradient(x), 0)
            assert np.allclose(d, 0)
            return mu

        says(r"-\nabla f =", -f.gradient(x0), multipliers(x0))
        says("is least at", x1, -f.gradient(x1), multipliers(x1))
        aim = x1 + 2 * (x2 - x1)
        assert np.allclose(f.gradient(aim), 0)
        says("aims at", aim, x2)
        says("Now", -f.gradient(x2), multipliers(x2))


def test_gradient_projection():
    with example("eg-gradient-projection") as says:
        says(r"\tfrac12\|x - (4, 0, -1)\|^2 from the origin")
        says(r"g_1 = x_1 + x_2, g_2 = x_2 + x_3, g_3 = x_1 - 1 and \rho = 1")
        A, x0 = np.array([[1, 1, 0], [0, 1, 1], [1, 0, 0]]), np.zeros(3)
        f, con = quadratic(np.eye(3), np.array([4, 0, -1])), polyhedron(A, [0, 0, 1])
        here, g = Boundary(f, con, x0), f.gradient(x0)
        W, scaled, d = projected_gradient(here, g, ratio=0)  # Nothing is dropped.
        N, mu = A[W], scaled / here.lengths[W]
        says(r"-\nabla f =", -g)
        says("The system", N @ N.T, -N @ g, mu, N.T @ mu, d)
        says("Since", scaled[1], -np.linalg.norm(d))
        start, new = run(gradient_projection(f, con, x0, ratio=1), maxiter=1)
        W, scaled, _ = projected_gradient(here, g, ratio=1)
        d = start.notes["direction"]
        assert list(W) == [0] and A[1] @ d < 0
        says("first row alone", scaled / here.lengths[W], d)
        says("is least at a =", exact(f.along(x0, d)), new.x @ d / (d @ d), new.x)
        assert list(Boundary(f, con, new.x).working) == [0, 2]


def test_restoration():
    with example("eg-restoration") as says:
        says("h = x_1^2 + x_2^2 - 1 and x_k = (0, 1)")
        says("y = (0.6, 1)")
        con = FeasibleSet(h=lambda x: x @ x - 1, h_jac=lambda x: 2 * x)
        N, ys = con.jacobian(np.array([0.0, 1])), [np.array([0.6, 1])]
        for _ in range(20):
            ys.append(ys[-1] - N.T @ np.linalg.solve(N @ N.T, con.h(ys[-1])))
        limit = return_to_surface(con, [0], N, ys[0])
        assert np.allclose(ys[-1], limit)
        says("N =", N, N @ N.T)
        says("First", con.h(ys[0]), ys[1][1], con.h(ys[1]), ys[2][1], limit)


def test_projected_lbfgs():
    with example("eg-projected-lbfgs") as says:
        says(r"\gamma = 1 and the start (1, 0)")
        f = Smooth(
            lambda x: (x[0] + 1) ** 2 + (x[0] + 1) * x[1] + x[1] ** 2 / 2,
            lambda x: [2 * (x[0] + 1) + x[1], x[0] + 1 + x[1]],
        )
        calls = []

        def direction(pairs, g):
            calls.append((*pairs[-1], -g, two_loops(pairs, g)))
            return calls[-1][-1]

        lower, start = np.array([0, -np.inf]), np.array([1.0, 0])
        steps = projected_lbfgs(f, start, lower, np.inf, gamma=1, direction=direction)
        x0, x1, x2 = (point.x for point in run(steps, maxiter=2))
        ((p, q, pq, d, result),) = calls
        gamma, s = pq / (q @ q), p @ d / pq
        says("There", f.gradient(x0), x0 - f.gradient(x0), x1 - x0, x1, f(x0), f(x1))
        says("new gradient is", f.gradient(x1), p, q, pq, gamma)
        says("Next y =", x1 - gamma * f.gradient(x1), d)
        scaled = gamma * (d - s * q)
        share = s - q @ scaled / pq
        assert np.allclose(scaled + share * p, result)
        says("With s =", s, d - s * q, scaled, share, result)
        says("free entry, so d =", x2 - x1, x2, f(x2))
