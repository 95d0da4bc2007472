import ast
import inspect
import re
from operator import attrgetter

import matplotlib.pyplot as plt
import numpy as np
import pytest

import optlib
from optlib import plot, problems
from optlib.algorithms import gradient_descent as plain
from optlib.algorithms.basics import Smooth, run
from optlib.plot._behind import BEHIND
from optlib.plot._sketch.levels import on_grid
from optlib.unconstrained import bfgs, steepest_descent
from tools.notebooks import ROOT


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_paths_and_convergence_draw_the_history():
    p = problems.rosenbrock()
    runs = {"far": bfgs(p.fun, p.x0), "near": bfgs(p.fun, [0, 0])}
    lines, labels = plot.paths(runs, p.fun).get_legend_handles_labels()
    assert labels == ["far", "near"]
    np.testing.assert_array_equal(lines[0].get_xydata(), runs["far"].history.x)
    assert lines[0].get_color() == plot.color(bfgs) != lines[1].get_color()
    assert lines[0].get_linestyle() != lines[1].get_linestyle()
    errors = plot.convergence(runs, solution=p.solution).lines[1].get_ydata()
    assert errors[0] == pytest.approx(np.sqrt(2)) and errors[-2] < 1e-3


def test_a_run_without_history_is_refused():
    with pytest.raises(ValueError, match="history=True"):
        plot.convergence(bfgs(lambda x: x @ x, [1, 1], history=False))


@pytest.mark.parametrize(
    "fun",
    [lambda x: x @ x, lambda x: np.sum(x**2), lambda x: x[0] ** 2 + x[1] ** 2],
)
def test_contours_take_any_way_of_writing_a_function(fun):
    grid = np.array(np.meshgrid(np.arange(3.0), np.arange(3.0)))
    np.testing.assert_allclose(on_grid(fun, grid), (grid**2).sum(axis=0))


def test_a_listing_is_the_source_that_runs():
    shown = ast.parse(repr(plot.listing(plain.steepest_descent))).body[-1]
    (source,) = ast.parse(inspect.getsource(plain.steepest_descent)).body
    assert list(map(ast.dump, shown.body)) == list(map(ast.dump, source.body))


@pytest.mark.parametrize("name", BEHIND)
def test_the_listing_of_a_solver_is_the_algorithm_behind_it(name):
    shown = ast.parse(repr(plot.listing(attrgetter(name)(optlib)))).body
    functions = [n.name for n in shown if isinstance(n, ast.FunctionDef)]
    assert functions == BEHIND[name].split()


def test_a_list_of_iterates_is_drawn_like_a_result():
    f = Smooth(lambda x: x @ x + 9 * x[0] ** 2)
    path = run(plain.steepest_descent(f, np.ones(2)), f.gradient)
    for given in (path, [path], {"steepest descent": path}):
        line = plot.paths(given).lines[0]
        np.testing.assert_array_equal(line.get_xydata(), [point.x for point in path])
    assert line.get_color() == plot.color(steepest_descent)
    errors = plot.convergence(path).lines[0].get_ydata()
    np.testing.assert_array_equal(errors, [point.optimality for point in path])
    with pytest.raises(ValueError, match="expected a solution"):
        plot.convergence(path, minimum=0)


def test_a_caption_names_the_function_and_links_to_its_file(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    page = plot.listing(steepest_descent)._repr_html_()
    assert "href" not in page and "optlib/algorithms/gradient_descent.py" in page
    monkeypatch.chdir(ROOT / "book" / "unconstrained")
    page = plot.listing(steepest_descent)._repr_html_()
    name, link = re.search(r'<code>(\w+).*?href="../../(.*?)"', page).groups()
    assert f"def {name}(" in (ROOT / link).read_text(encoding="utf-8")
    assert "unconstrained.steepest_descent" in page and ">Copy<" in page


def test_a_table_escapes_text_and_checks_its_rows():
    assert "a &lt; b" in plot.table(["x"], [["a < b"]])._repr_html_()
    with pytest.raises(ValueError, match="a row has 2 entries"):
        plot.table(["x"], [[1, 2]])
