from fractions import Fraction

import numpy as np

from optlib.algorithms.basics import run
from optlib.algorithms.simplex import simplex_method
from tests.examples.worked import example

NAMES = ["x_1", "x_2", "s_1", "s_2", "s_3"]


def written(constant, slopes):
    """A line of a dictionary, as the chapter would write it."""
    text = f"{constant:zg}"
    for name, slope in zip(NAMES, slopes, strict=False):
        size = Fraction(abs(slope)).limit_denominator(100)
        factor = "" if size == 1 else f"{size}{' ' * (size.denominator > 1)}"
        text += f" {'+' if slope > 0 else '-'} {factor}{name}" if size else ""
    return text


def dictionary(point, c, A, b):
    """For the basis of this iterate: its rows, and then its cost."""
    columns, basis = np.column_stack([A, np.eye(len(b))]), point.notes["basis"]
    values = np.linalg.solve(columns[:, basis], b)
    slopes = -np.linalg.solve(columns[:, basis], columns)
    slopes[:, basis] = 0
    rows = [written(*row) for row in zip(values, slopes, strict=True)]
    reduced = np.roll(point.notes["mu"], -len(b))
    cost = -values[values < 0].sum() if point.notes["phase"] == 1 else c @ point.x
    named = [f"{NAMES[i]} &= {row}" for i, row in zip(basis, rows, strict=True)]
    return named, written(cost, reduced)


def test_simplex_method():
    with example("eg-simplex-method") as says:
        says(r"f = x_1 + 3x_2 with x_1 + x_2 \ge 3, x_1 - x_2 \ge 1")
        c, A, b = np.array([1, 3]), -np.array([[1, 1], [1, -1]]), -np.array([3, 1])
        path = run(simplex_method(c, A, b))
        assert [point.notes["phase"] for point in path] == [1, 1, 2, 2]

        def displays(point, name):
            rows, cost = dictionary(point, c, A, b)
            says(r", \\ ".join([*rows, f"{name} &= {cost}."]))

        displays(path[0], "w")
        says("rise to zero at", b[0] / A[0, 0], path[1].x[0])
        displays(path[1], "w")
        says("The point", path[2].x)
        displays(path[2], "f")
        says("falls to zero at s_2 =", (b - A @ path[3].x)[1])
        says(f"f = {dictionary(path[3], c, A, b)[1]}, so", path[3].x)

        says("f = -x_2 instead, s_1 would enter")
        last = run(simplex_method(np.array([0, -1]), A, b))[-1]
        assert last.notes["phase"] == 2 and np.allclose(last.x, path[2].x)
        assert list(np.flatnonzero(last.notes["mu"] < 0)) == [0]

        says(r"x_1 \le 1.5")
        A, b = np.vstack([A, [1, 0]]), np.append(b, 1.5)
        *_, last = path = run(simplex_method(c, A, b))
        assert len(path) == 3 and NAMES.index("s_3") not in last.notes["basis"]
        assert last.notes["phase"] == 1
        says(f"w = {dictionary(last, c, A, b)[1]} cannot")
