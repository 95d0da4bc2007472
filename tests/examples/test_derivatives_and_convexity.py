import numpy as np

from optlib.algorithms.basics import finite_differences
from tests.examples.worked import example


def test_finite_differences():
    with example("eg-finite-differences") as says:
        says("f(x) = x_1^3 + x_1x_2 at x = (1, 2), with h = 0.1")
        x, h, values = np.array([1.0, 2]), 0.1, []

        def f(x):
            values.append(x[0] ** 3 + x[0] * x[1])
            return values[-1]

        central = finite_differences(f, x, [h, h], "central")
        here, ahead, behind = values[:3]
        forward = finite_differences(f, x, [h, h], "forward")
        says("f(x + he_1) &=", ahead, here, behind)
        says("forward difference is", ahead - here, forward[0])
        says("half of", ahead - behind, central[0])
        says("3x_1^2 + x_2 is", finite_differences(f, x, [1e-5, 1e-5])[0])
        says("give its slope", forward[1])
        assert np.isclose(central[1], forward[1])
