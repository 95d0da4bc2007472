import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.line_search import (
    armijo,
    backtracking,
    double_or_bisect,
    exact,
    sufficient_decrease,
    wolfe,
)
from optlib.algorithms.one_variable import (
    cubic_fit,
    fibonacci_ratios,
    golden_ratios,
    newton_fit,
    quadratic_fit,
    secant_fit,
    section_search,
)
from tests.examples.worked import example


def cubic_line(asked):
    """φ(a) = a³ − 75a, which appends to `asked` each step where it is evaluated."""

    def f(x):
        asked.append(x[0])
        return x[0] ** 3 - 75 * x[0]

    return Smooth(f, lambda x: 3 * x**2 - 75).along(np.zeros(1), np.ones(1))


def test_golden_section():
    def f(x):
        return (3 * x - 4) ** 2

    def search(ratios):
        asked = []
        path = run(section_search(lambda x: asked.append(x) or f(x), 0, 5, ratios))
        return path, asked

    with example("eg-golden-section") as says:
        says("f(x) = (3x - 4)^2 on [0, 5]. For N = 4")
        says("the ratios are", fibonacci_ratios(4))
        path, asked = search(fibonacci_ratios(4))
        says("We begin", path[0].x / 5, path[0].x)
        for k, y in enumerate(asked[1:], 1):
            x = path[k - 1].x
            says("|", x, y, f(x), f(y), path[k].notes["bracket"])
        says("so y goes", asked[2] / path[1].notes["length"])
        assert path[2].x == asked[2] and path[2].notes["bracket"][1] == path[1].x
        path, asked = search(golden_ratios(2))
        says("would begin with", asked)
        assert path[1].notes["bracket"] == (0, asked[1])


def test_polynomial_fits():
    f = np.polynomial.Polynomial([0, -4, 0, 0, 1])
    df, d2f = f.deriv(), f.deriv(2)
    with example("eg-polynomial-fits") as says:
        says("f(x) = x^4 - 4x, whose minimizer is", run(newton_fit(df, d2f, 2))[-1].x)
        older, old, x = points = np.array([-1.0, 0, 2])
        says("are these:", np.transpose([points, f(points), df(points)]))
        before, q = np.diff(f(points)) / np.diff(points)
        says("the slopes", before, q)

        new = run(newton_fit(df, d2f, x), maxiter=1)[-1].x
        says("curvature is h =", df(x) / (x - new), x, new - x, new)

        new = run(secant_fit(df, old, x), maxiter=2)[-1].x
        says("rises by", df(x) - df(old), x - old, df(x) / (x - new), x, new - x, new)

        new, middle = run(quadratic_fit(f, *points), maxiter=3)[-1].x, (old + x) / 2
        says("differ by", q - before, x - older, q / (middle - new))
        says("x_{k+1} =", middle, new - middle, new)

        new, s = run(cubic_fit(f, df, old, x), maxiter=2)[-1].x, x - old
        u = df(old) + df(x) - 3 * q
        v = np.sqrt(u**2 - df(old) * df(x))
        share = (df(x) + v - u) / (df(x) - df(old) + 2 * v)
        assert np.isclose(x - s * share, new)
        says("Here s =", s, df(old), df(x), -3 * q, u)
        says("Then", u**2, -df(old) * df(x), v, x, -s, share, new)


def test_armijo_search():
    with example("eg-armijo-search") as says:
        says(r"a^3 - 75a, with c_1 = \tfrac12, \gamma = 2 and \rho = \tfrac34")
        phi, c1 = cubic_line(asked := []), 1 / 2
        says(r"\varphi(0) =", phi.value0)
        says(r"\varphi'(0) =", phi.slope0, c1 * phi.slope0)
        says("trial is a = 2")
        found = armijo(phi, 2, c1=c1, gamma=2, rho=3 / 4)
        trials = list(dict.fromkeys(asked[1:]))
        for a, move in zip(trials, ["expand"] * 2 + ["shrink", "return"], strict=True):
            says("|", a, phi(a), c1 * phi.slope0 * a)
            says(move)
            assert sufficient_decrease(phi, a, c1) == (move != "shrink")
        says("returns a =", found, exact(phi))
        says("would have returned a =", backtracking(phi, 2, c1=c1, rho=3 / 4))


def test_wolfe_search():
    def search(first):
        """The step, and the bracket after each trial that failed."""
        brackets = []

        def choose(low, high):
            brackets.append((low, high))
            return double_or_bisect(low, high)

        return wolfe(phi, first, c1=c1, c2=c2, choose=choose), brackets

    with example("eg-wolfe-search") as says:
        says("a^3 - 75a again, with c_1 = 0.1 and c_2 = 0.2")
        phi, c1, c2 = cubic_line([]), 0.1, 0.2
        says("We want", c1 * phi.slope0, c2 * abs(phi.slope0))
        says("trial is a = 12")
        found, (first, second, third) = search(12)
        says("There", phi(12), first[1])
        a = double_or_bisect(*first)
        says("The midpoint", a, phi(a), phi.slope(a))
        says("around, to", second[::-1])
        a = double_or_bisect(*second)
        says("The midpoint", a, phi(a), third[1])
        assert sufficient_decrease(phi, a, c1)
        says("The midpoint", found, phi(found), phi.slope(found))
        says("first trial of a = 3", phi.slope(3))
        assert search(3)[1][0] == (3, np.inf)
