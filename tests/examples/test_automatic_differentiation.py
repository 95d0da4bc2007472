import os
import sys

import numpy as np
import pytest

from optlib import calculus, plot
from optlib.algorithms.automatic_differentiation import push_forward, sweep_back
from tests.examples.worked import example
from tools.notebooks import ROOT, read

X = [3.0, 4.0]


def forward(v):
    """The value and the tangent of each of p, s and f."""
    p = push_forward(np.multiply, [lambda a, b, y: b, lambda a, b, y: a], X, v)
    s = push_forward(np.add, [lambda a, b, y: 1] * 2, [p[0], X[0]], [p[1], v[0]])
    f = push_forward(np.square, [lambda a, y: 2 * a], [s[0]], [s[1]])
    return p, s, f


def test_forward_mode():
    with example("eg-forward-mode") as says:
        says("f = (x_1x_2 + x_1)^2 at the point", X)
        says("v = (1, 0)")
        p, s, f = forward([1, 0])
        says("p = x_1x_2 =", p)
        says("s = p + x_1 =", s)
        says("f = s^2 =", f[0])
        says(r"\dot f = 2s \dot s =", f[1])
        says("v = (0, 1)", [tangent for _, tangent in forward([0, 1])])


def test_reverse_mode():
    with example("eg-reverse-mode") as says:
        tape = calculus.record(lambda x: (x[0] * x[1] + x[0]) ** 2, X)
        x1, x2, p, s, f = range(len(tape))
        slope = [dict(line.slopes) for line in tape]
        bar = sweep_back(tape, f)
        says("holds", [line.value for line in tape[:f]])
        says(r"\bar f =", bar[f])
        says("the slope 2s =", slope[f][s], bar[s])
        assert slope[s][p] == slope[s][x1]
        so_far = bar[s] * slope[s][x1]
        says("each with the slope", slope[s][p], bar[p], so_far)
        says("Line p read", slope[p][x1], slope[p][x2], bar[x1] - so_far, bar[x2])
        says("whole gradient,", bar[x1], bar[x2])


def compare_with_autograd(f):
    """Run the chapter's cells that speak of autograd, with this f as ours."""
    names = {"np": np, "os": os, "plot": plot, "calculus": calculus, "f": f}
    for cell in read(ROOT / "book/beyond/automatic-differentiation.md").cells:
        if cell.cell_type == "code" and "autograd" in cell.source:
            exec(cell.source, names)


def test_the_comparison_with_autograd_is_made():
    compare_with_autograd(lambda x: x[0] * x[1] * (np.sin(x[0]) + 1))
    with pytest.raises(AssertionError):
        compare_with_autograd(np.sum)


def test_a_reader_without_autograd_is_told_so_and_no_more(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "autograd", None)
    monkeypatch.setenv("OPTLIB_NOTEBOOK", "live")
    compare_with_autograd(np.sum)
    (line,) = capsys.readouterr().out.splitlines()
    assert "comparison was skipped" in line


@pytest.mark.parametrize("mode", ["build", "test"])
def test_the_build_does_not_skip_the_comparison(monkeypatch, mode):
    monkeypatch.setitem(sys.modules, "autograd", None)
    monkeypatch.setenv("OPTLIB_NOTEBOOK", mode)
    with pytest.raises(AssertionError, match="needs the package"):
        compare_with_autograd(np.sum)
