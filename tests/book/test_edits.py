"""A reader changes the open cells, and every page still runs to its end."""

import ast
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest

from optlib import plot
from tools.notebooks import chapters, notebooks, read

pytestmark = pytest.mark.parametrize("path", notebooks(), ids=lambda path: path.stem)


def code_cells(path):
    return [cell for cell in read(path).cells if cell.cell_type == "code"]


def numbers(tree):
    """The numbers of a cell that are data, and not exponents, indices or zeros."""
    fixed = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Subscript):
            fixed.update(ast.walk(node.slice))
        elif isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            fixed.add(node.right)
        elif isinstance(node, ast.Lambda | ast.FunctionDef):
            # A count that a function passes on would be refused only in a later cell.
            calls = [call for call in ast.walk(node) if isinstance(call, ast.Call)]
            fixed.update(argument for call in calls for argument in call.args)
    constants = [node for node in ast.walk(tree) if isinstance(node, ast.Constant)]
    found = [n for n in constants if type(n.value) in (int, float) and n.value]
    return [node for node in found if node not in fixed]


def run_edited(source, names, rng):
    """Raise one number by a tenth, if the cell has one that it takes as a fraction."""
    tree = ast.parse(source)
    for number in rng.permutation(numbers(tree)):
        original, number.value = number.value, 1.1 * number.value
        try:
            exec(compile(tree, "edited", "exec"), names)
            return True
        except (TypeError, ValueError, IndexError):
            number.value = original
    exec(source, names)
    return False


def run_shortened(source, names, option, value):
    """Give the option to each call of `run`, and to each call that has it already."""
    tree = ast.parse(source)
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        others = [keyword for keyword in call.keywords if keyword.arg != option]
        if others != call.keywords or ast.unparse(call.func) == "run":
            call.keywords = [*others, ast.keyword(option, ast.Constant(value))]
    try:
        exec(compile(ast.fix_missing_locations(tree), "edited", "exec"), names)
    except (ValueError, LookupError, StopIteration):
        exec(source, names)  # The reader sees an error in their own cell, and undoes.


@pytest.fixture
def reader(monkeypatch):
    monkeypatch.setenv("OPTLIB_NOTEBOOK", "live")
    monkeypatch.setattr(plot, "show", lambda alt, caption: plt.close())
    with plt.rc_context(), np.printoptions(), warnings.catch_warnings(action="ignore"):
        yield


@pytest.mark.slow
def test_a_changed_number_in_each_open_cell_stops_nothing(path, reader):
    names, rng, edits = {}, np.random.default_rng(0), 0
    for cell in code_cells(path):
        if cell.metadata.get("tags"):
            exec(cell.source, names)
        else:
            edits += run_edited(cell.source, names, rng)
    assert edits >= 2 or path not in chapters()


@pytest.mark.slow
@pytest.mark.parametrize("edit", [("tol", 1e-3), ("maxiter", 1)], ids=lambda e: e[0])
def test_shorter_runs_in_the_open_cells_stop_no_folded_cell(path, reader, edit):
    names = {}
    for cell in code_cells(path):
        if cell.metadata.get("tags"):
            exec(cell.source, names)
        else:
            run_shortened(cell.source, names, *edit)


@pytest.mark.slow
def test_no_name_that_a_reader_takes_stops_a_slider(path, reader, monkeypatch):
    names, made, slider = {"__name__": "__main__"}, [], plot.slider
    monkeypatch.setattr(plot, "slider", lambda *a, **k: made.append(slider(*a, **k)))
    for cell in code_cells(path):
        exec(cell.source, names)
    # Nobody takes the name of a module, and `t` or `f` is soon taken.
    names.update({name: None for name in names if len(name) == 1})
    for box in made:
        for row in box.children:
            control = getattr(row, "children", [row])[0]
            if hasattr(control, "options"):
                control.index = (control.index + 1) % len(control.options)
    assert made or path not in chapters()


def test_every_assertion_is_in_a_block_that_spares_the_reader(path):
    def bare(node):
        code = ast.unparse(node) if isinstance(node, ast.With | ast.Call) else ""
        if code.startswith(("with plot.checks():", "with plot.solution():")):
            return False
        calls = code.startswith(("np.testing.", "plot.says("))
        asserts = calls or isinstance(node, ast.Assert)
        return asserts or any(map(bare, ast.iter_child_nodes(node)))

    assert [c.source for c in code_cells(path) if bare(ast.parse(c.source))] == []
