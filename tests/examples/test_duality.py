import numpy as np

from optlib.algorithms.basics import FeasibleSet, Smooth, run
from optlib.algorithms.duality import LagrangeDual, dual_ascent
from optlib.algorithms.quadratic_programs import qp_solution
from tests.examples.worked import example


def test_dual_ascent():
    directions = []

    def subproblem(*model):
        found = qp_solution(*model)
        directions.append(found[0])
        return found

    with example("eg-dual-ascent") as says:
        says(r"\tfrac12\|x\|^2 subject to g_1 = 4 - x_1 - x_2 \le 0 and g_2 = 1 - x_1")
        says(r"\mu = (0, 0)")
        f, mu = Smooth(lambda x: x @ x / 2, lambda x: x), np.zeros(2)
        J = np.array([[-1.0, -1], [-1, 0]])
        con = FeasibleSet(g=lambda x: J @ x + [4, 1], g_jac=lambda x: J)
        q = LagrangeDual(f, con, np.ones(2))
        first, second = run(dual_ascent(q, mu, subproblem=subproblem), maxiter=1)
        slope, H, d = q.gradient(mu), q.hessian(mu), directions[0]
        assert np.allclose([q.minimizer(e) for e in np.eye(2)], [[1, 1], [1, 0]])
        says(r"\nabla_x L = 0")
        says("So x =", first.x, first.notes["dual"])
        says("= g =", slope)
        says(r"-JJ^\top =", H)
        says("gives d =", np.linalg.solve(H, -slope))
        assert np.isclose(H[0, 0] / 2, -1)
        says("maximize", slope[0], d)
        says("in d_2 is", (slope + H @ d)[1])
        mu = second.notes["multipliers"]
        says("Along d, q =", slope @ d, d @ H @ d / 2, mu[0] / d[0], mu)
        says("finds x =", second.x, con.g(second.x))
        says("risen to q =", second.notes["dual"])
        assert np.isclose(f(second.x), second.notes["dual"])
