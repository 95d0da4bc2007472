import numpy as np

from optlib.algorithms.basics import FeasibleSet, Smooth, run
from optlib.algorithms.penalties import (
    barrier_method,
    multiplier_method,
    penalty_method,
)
from tests.examples.worked import example

OBJECTIVE = "(x_1 - 3)^2 + (x_2 - 3)^2"
f = Smooth(lambda x: (x - 3) @ (x - 3), lambda x: 2 * (x - 3))
con = FeasibleSet(g=lambda x: x.sum() - 2, g_jac=np.ones_like)


def table(method, steps, constraint=con, **options):
    """The columns c, t, g and μ, with a row for each step."""
    path = run(method(f, constraint, np.zeros(2), **options), maxiter=steps)[1:]
    assert all(np.isclose(*point.x) for point in path)
    return np.array(
        [
            [p.notes["weight"], p.x[0], *con.g(p.x), *p.notes["multipliers"]]
            for p in path
        ]
    )


def test_penalty_method():
    with example("eg-penalty-method") as says:
        says(rf"{OBJECTIVE} subject to g = x_1 + x_2 - 2 \le 0")
        says(r"r = 2, c = 1 and \gamma = 3")
        rows = table(penalty_method, 16, c=1, growth=3)
        c, t, g, _ = rows[:3].T
        says(r"cP = \tfrac{c}{2} g^2")
        says(r"2(t - 3) + c\,(2t - 2) = 0")
        assert np.allclose(2 * (t - 3) + c * (2 * t - 2), 0, atol=1e-6)
        says("| g |", rows[:3, :3])
        assert (g > 0).all()
        says("the solution", rows[-1, [1, 1]])
        says("r = 3")
        says("c = 9 gives", table(penalty_method, 1, c=9, power=3)[0, 1])


def test_barrier_method():
    with example("eg-barrier-method") as says:
        says(f"{OBJECTIVE} with g = x_1 + x_2 - 2")
        says(r"c = 0.2 and \gamma = 10")
        c, t, g, mu = table(barrier_method, 2, c=0.2, growth=10).T
        says(r"\mu = -1/(cg)")
        says(r"2(t - 3) + \frac{1}{c\,(2 - 2t)} = 0")
        assert np.allclose([-1 / (c * g), -2 * (t - 3)], mu)
        sides = (t - 3) * (t - 1)
        assert np.allclose(sides, 1 / (4 * c))
        says(
            "(t - 3)(t - 1) = 1/(4c)",
            sides[0],
            t[0],
            np.roots([1, -4, 3 - sides[0]]).max(),
        )
        says("There g =", g[0], mu[0], abs(mu * g)[0], c[1])
        says("right side is then", sides[1], t[1], mu[1], abs(mu * g)[1])
        ((_, root, gap, estimate),) = table(barrier_method, 1, c=c[1], kind="inverse")
        says(r"\mu = 1/(cg^2)")
        assert np.isclose(estimate, 1 / (c[1] * gap**2)) and gap < g[1]
        says("has the root", root)


def test_multiplier_method():
    with example("eg-multiplier-method") as says:
        says(f"{OBJECTIVE} with g = x_1 + x_2 - 2")
        says(r"\mu = 0, c = 1 and \gamma = 3")
        rows = table(multiplier_method, 12, c=1, growth=3)
        c, t, _, mu = rows[:3].T
        says(r"2(t - 3) + \mu + c\,(2t - 2) = 0")
        slopes = 2 * (t - 3) + np.append(0, mu[:-1]) + c * (2 * t - 2)
        assert np.allclose(slopes, 0, atol=1e-6)
        says(r"new \mu |", *([k, *row] for k, row in enumerate(rows[:3], start=1)))
        always = table(multiplier_method, 6, c=1, growth=3, always=True)
        says("the second row has", always[1, [0, 1, 3]])
        says("tends to", rows[-1, 3])
        assert np.isclose(always[-1, 3], rows[-1, 3])
        equality = FeasibleSet(h=con.g, h_jac=con.g.jacobian)
        assert np.allclose(table(multiplier_method, 3, equality, growth=3), rows[:3])
