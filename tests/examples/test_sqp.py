import numpy as np

from optlib.algorithms.basics import FeasibleSet, Smooth, run
from optlib.algorithms.quadratic_programs import qp_solution
from optlib.algorithms.sqp import lagrange_newton, sqp_method
from tests.examples.worked import example


def test_lagrange_newton():
    with example("eg-lagrange-newton") as says:
        says("f = -x_1x_2 subject to h = x_1^2 + x_2 - 3 = 0")
        says(r"x = (2, 1) and \lambda = 1")
        f = Smooth(lambda x: -x[0] * x[1], lambda x: -x[::-1])
        con = FeasibleSet(
            h=lambda x: x[0] ** 2 + x[1] - 3, h_jac=lambda x: [2 * x[0], 1]
        )
        x, lam, systems = np.array([2.0, 1]), np.ones(1), []

        def solve(K, side):
            systems.append((K, side))
            return np.linalg.solve(K, side)

        path = run(lagrange_newton(f, con, x, lam, solve=solve), maxiter=8)
        (K, side), new, last = systems[0], path[1], path[-1]
        says("At the start", -side[2], K[2, :2], f.gradient(x), -side[:2])
        says("system is", K, side)
        # The last two rows give (d₂, δ) = constant + slope · d₁.
        constant, slope = np.linalg.solve(K[1:, 1:], np.c_[side[1:], -K[1:, 0]]).T
        says(r"give \delta =", constant[1], constant[0], slope[0])
        assert np.isclose(slope[1], 1)
        says("then reads", K[0, 0] + K[0, 1:] @ slope, side[0] - K[0, 1:] @ constant)
        says("So d =", new.x - x, new.notes["multipliers"] - lam)
        says("new point is", new.x, new.notes["multipliers"])
        says("h is still", con.h(new.x))
        says("converge to", last.x, last.notes["multipliers"])


def test_sqp():
    with example("eg-sqp") as says:
        says(r"f = -2x_1 - 2x_2 subject to g = x_1^2 + x_2^2 - 1 \le 0")
        says("x = (1, 0), with B = I and c_1 = 0.1")
        f = Smooth(lambda x: -2 * x.sum(), lambda x: [-2, -2])
        con = FeasibleSet(g=lambda x: x @ x - 1, g_jac=lambda x: 2 * x)
        x, c1, programs = np.array([1.0, 0]), 0.1, []

        def subproblem(*program, **equalities):
            programs.append(program)
            return qp_solution(*program, **equalities)

        _, first, second = run(
            sqp_method(f, con, x, c1=c1, subproblem=subproblem), maxiter=2
        )
        (B, gradient, G, h), (B_next, *_) = programs
        d, (mu,), a = (first.notes[n] for n in ("direction", "multipliers", "step"))
        says("Here g =", -h, G)
        says("unconstrained minimizer", np.linalg.solve(B, -gradient))
        says("vanishes for d =", d, mu)
        says("w =", w := 1.5 * mu)

        def merit(x):
            return f(x) + w * max(con.g(x)[0], 0)

        says("Now M =", merit(x), gradient @ d, fall := -c1 * gradient @ d)
        says("full step, to", x + d, f(x + d), con.g(x + d), merit(x + d))
        says("Half of it, to", first.x, merit(first.x))
        assert a == 1 / 2 and merit(x + d) > merit(x) - fall
        assert merit(first.x) < merit(x) - a * fall
        p, q = first.x - x, mu * (con.g.jacobian(first.x) - G)[0]
        assert np.allclose(B_next @ p, q) and np.isclose(B_next[0, 1], 0)
        says("The step is p =", p, q, p @ q, p @ B @ p)
        says("{diag}", np.diag(B_next))
        says("next program gives", second.notes["direction"])
