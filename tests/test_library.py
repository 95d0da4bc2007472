"""The shape of the library: its floors, what it imports, and its public names."""

import ast
import graphlib
import importlib
import inspect
import subprocess
import sys
from collections import defaultdict

import pytest

import optlib
from tools.notebooks import ROOT
from tools.released import algorithms

FLOORS = [
    {"algorithms"},
    {"core"},
    {"_verdict"},
    {"calculus", "linalg", "linesearch", "roots", "_scipy"},
    {"sets", "unconstrained", "fitting", "programs"},
    {"constrained", "convex", "control"},
    {"_minimize", "problems", "__init__"},
    {"plot"},
]
FLOOR = {name: i for i, names in enumerate(FLOORS) for name in names}
PACKAGES = sorted(name for name in FLOOR if not name.startswith("_"))
MODULES = sorted((ROOT / "optlib").rglob("*.py"))
DRAWING = ("matplotlib", "ipywidgets", "IPython", "PIL", "pygments", "cycler")
# These are spelled as the ecosystem spells them, positional options included.
BORROWED = {"minimize", "least_squares", "curve_fit", "linprog", "solve_qp"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inside = ["optlib.algorithms"] * node.level  # It alone imports with a dot.
            module = ".".join(filter(None, [*inside, node.module]))
            yield from (f"{module}.{alias.name}" for alias in node.names)


def public():
    """Each public object, by its full name."""
    modules = [optlib, *(importlib.import_module(f"optlib.{p}") for p in PACKAGES)]
    return {
        f"{module.__name__}.{name}": getattr(module, name)
        for module in modules
        for name in module.__all__
        if not inspect.ismodule(getattr(module, name))
    } | algorithms()


def test_a_module_imports_nothing_from_above_its_floor():
    for path in MODULES:
        home = path.relative_to(ROOT / "optlib").parts[0].removesuffix(".py")
        for name in imported(path):
            top, second, *_ = [*name.split("."), ""]
            if (home, name) == ("core", "optlib._verdict.minimizer"):
                assert path.name == "__init__.py"  # A public name, loaded on demand.
            elif top == "optlib":
                assert FLOOR[second] <= FLOOR[home], f"{path} imports {name}"
            elif top == "scipy":
                assert second == "linalg", f"{path} imports {name}"
            elif top in DRAWING:
                assert home == "plot", f"{path} imports {name}"
            else:
                assert top == "numpy" or top in sys.stdlib_module_names, name


def test_no_package_reaches_into_the_private_attributes_of_another():
    defined, used = defaultdict(set), defaultdict(set)
    for path in MODULES:
        home = path.relative_to(ROOT / "optlib").parts[0]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Attribute):
                stored = isinstance(node.ctx, ast.Store)
                own = stored and getattr(node.value, "id", "") == "self"
                (defined if own or home in ("core", "_verdict") else used)[home].add(
                    node.attr
                )
            elif isinstance(node, ast.FunctionDef):
                defined[home].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined[home].add(node.id)
    for home, names in used.items():
        private = {n for n in names if n[0] == "_" and n[1] != "_"}
        assert private <= defined[home] | {"_replace", "_asdict"}, home


def loaded_by(code):
    command = [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"]
    return set(subprocess.check_output(command, cwd=ROOT, text=True).split())


def test_the_algorithms_load_neither_scipy_nor_the_solvers():
    loaded = loaded_by("import optlib.algorithms")
    assert {name for name in loaded if name.startswith("optlib")} == {
        "optlib",
        "optlib.algorithms",
        *(f"optlib.algorithms.{name}" for name in optlib.algorithms.__all__),
    }
    assert not {*DRAWING, "scipy"} & loaded


def test_the_solvers_load_no_plotting_and_no_other_optimizer():
    loaded = loaded_by("from optlib import *")
    assert "optlib.constrained" in loaded
    assert not {*DRAWING, "scipy.optimize"} & loaded


@pytest.mark.parametrize("name", [*sorted(FLOOR.keys() & optlib.__all__), "minimize"])
def test_any_name_can_be_the_first_that_is_used(name):
    assert "numpy" in loaded_by(f"import optlib; optlib.{name}")


def test_completion_sees_every_name_before_it_is_loaded():
    listed = "assert set(m.__all__) <= set(dir(m))"
    for module in ("optlib", "optlib.core"):
        assert "optlib._verdict" not in loaded_by(f"import {module} as m; {listed}")


def test_type_checkers_see_the_names_that_a_program_gets():
    tree = ast.parse((ROOT / "optlib" / "__init__.py").read_text(encoding="utf-8"))
    branch, static = next(n for n in tree.body if isinstance(n, ast.If)), {}
    exec(ast.unparse(branch.body), static)
    del static["__builtins__"]
    assert static == {name: getattr(optlib, name) for name in optlib.__all__}


def test_the_public_names_are_those_of_the_list():
    """A name in the list is a promise: add to it with care, and never take away."""
    listed = (ROOT / "tests" / "public_names.txt").read_text(encoding="utf-8").split()
    assert sorted(public()) == listed


@pytest.mark.parametrize("name", public())
def test_a_public_name_is_documented_and_its_options_are_keywords(name):
    thing = public()[name]
    assert not callable(thing) or inspect.getdoc(thing)
    if inspect.isfunction(thing) and thing.__name__ not in BORROWED:
        optional = [
            p.name
            for p in inspect.signature(thing).parameters.values()
            if p.default is not p.empty and p.kind is p.POSITIONAL_OR_KEYWORD
        ]
        # One may be left out, such as the first trial of a line search.
        assert len(optional) <= 1, optional


def test_no_module_imports_itself_by_way_of_others():
    names = {".".join(p.relative_to(ROOT).with_suffix("").parts): p for p in MODULES}
    needs = {
        name: {full.rpartition(".")[0] for full in imported(path)} & names.keys()
        for name, path in names.items()
    }
    assert any(needs.values())
    graphlib.TopologicalSorter(needs).prepare()  # It raises CycleError.


def test_every_message_can_be_printed_on_windows():
    """Where output goes to a file or a pipe, Windows encodes it as cp1252."""
    texts = []
    for path in (path for path in MODULES if "plot" not in path.parts):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        texts += [getattr(n, "value", None) for n in nodes if n not in docstrings]
    messages = "".join(text for text in texts if isinstance(text, str))
    assert "No point is feasible" in messages
    assert messages.encode("cp1252", "replace").decode("cp1252") == messages
