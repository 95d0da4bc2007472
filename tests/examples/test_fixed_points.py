import numpy as np

from optlib.algorithms.basics import run
from optlib.algorithms.equations import successive_approximation
from tests.examples.worked import example


def test_fixed_point():
    def T(x):
        return (1 + x**2) / 4

    def path(tol):
        return run(successive_approximation(T, 0.0), lambda x: T(x) - x, tol=tol)

    with example("eg-fixed-point") as says:
        says("T(x) = (1 + x^2)/4 sends [0, 1] into itself. Its slope x/2")
        grid = np.linspace(0, 1, 101)
        assert T(grid).min() >= 0 and T(grid).max() <= 1
        gamma, tol = np.gradient(T(grid), grid, edge_order=2).max(), 1 / 20
        says(r"\gamma =", gamma)
        says("x_0 = 0 and", tol, (1 - gamma) * tol)
        _, last = path((1 - gamma) * tol)
        longer = path(1e-12)
        move, bound = last.optimality, last.optimality / (1 - gamma)
        says("T(x_0) =", last.x)
        says("T(x_1) =", longer[2].x, move)
        says(r"divided by 1 - \gamma, which is", bound)
        error = longer[-1].x - last.x
        says("fixed point is", longer[-1].x, error, move)
        assert move < error < bound
