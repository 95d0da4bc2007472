"""The folder stands alone: in an empty project, with no driver."""

import ast
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import optlib.algorithms
from optlib.algorithms import (
    direct_search,
    feasible_methods,
    newton,
    nonlinear_least_squares,
    penalties,
    sqp,
)
from optlib.algorithms.basics import FeasibleSet, Iterate, Smooth, as_iterate, run
from tests.algorithms.cases import METHODS
from tools.released import algorithms

FOLDER = Path(optlib.algorithms.__file__).parent
PROGRAM = """
import sys
sys.modules["optlib"] = sys.modules["scipy"] = None  # Importing either now fails.
import numpy as np
from mine import basics, sqp
f = basics.Smooth(lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 2)
con = basics.FeasibleSet(g=lambda x: x[0] + x[1] - 2)
print(basics.run(sqp.sqp_method(f, con, np.zeros(2)))[-1].x.round(5))
"""


def test_a_copy_works_under_any_name_without_optlib_or_scipy(tmp_path):
    shutil.copytree(FOLDER, tmp_path / "mine")
    command = [sys.executable, "-c", PROGRAM]
    assert subprocess.check_output(command, cwd=tmp_path, text=True) == "[0.5 1.5]\n"


def test_it_imports_only_numpy_the_standard_library_and_itself():
    tops = set()
    for path in FOLDER.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                tops |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and node.level != 1:
                tops.add("." * node.level + (node.module or "").split(".")[0])
    assert tops - sys.stdlib_module_names == {"numpy"}


def test_every_file_is_exported_and_no_two_things_share_a_name():
    files = sorted(path.stem for path in FOLDER.glob("[!_]*.py"))
    assert optlib.algorithms.__all__ == files
    names = Counter(files + [name.rpartition(".")[2] for name in algorithms()])
    assert [name for name, count in names.items() if count > 1 or name[0] == "_"] == []


def test_run_stops_at_the_tolerance_the_count_the_end_or_a_point_that_is_lost():
    halves = [np.array([0.5**k]) for k in range(40)]
    path = run(halves, lambda x: x, tol=0.125)
    assert [point.optimality for point in path] == [1, 0.5, 0.25, 0.125]
    assert len(run((Iterate(x, gap=x) for x in halves), "gap", tol=0.25)) == 3
    assert len(run(halves, maxiter=5)) == 6
    assert len(run(halves)) == 40
    assert len(run([1.0, 2.0, np.inf, 3.0])) == 2
    assert as_iterate(path[0]) is path[0]


# Each is f and its gradient. The start is (1, 1).
HOSTILE = {
    "at the minimizer": (lambda x: (x - 1) @ (x - 1), lambda x: 2 * (x - 1)),
    "run past the minimizer": (lambda x: x @ x + x[0] ** 2 + 1, lambda x: [4, 2] * x),
    "a wrong gradient": (lambda x: x @ x, lambda x: -2 * x),
    "a wrong gradient where f is 0": (lambda x: x @ x - 2, lambda x: -2 * x),
    "unbounded": (lambda x: -x.sum(), lambda x: -np.ones(2)),
    "undefined nearby": (lambda x: 0.0 if all(x == 1) else np.nan, lambda x: x),
    "undefined": (lambda x: np.nan, lambda x: x),
    "no gradient": (lambda x: x @ x, lambda x: np.nan * x),
    "a kink": (lambda x: abs(x).sum(), np.sign),
}
DISK = FeasibleSet(g=lambda x: x @ x - 9, g_jac=lambda x: 2 * x)


def on_disk(method):
    return lambda f, x: method(f, DISK, x)


def as_fit(method):
    return lambda f, x: method(
        lambda x: np.array([f(x)]), lambda x: f.gradient(x)[None], x
    )


EVERY = METHODS | {
    "nelder_mead": lambda f, x: direct_search.nelder_mead(
        f, direct_search.regular_simplex(x)
    ),
    "projected_lbfgs": lambda f, x: feasible_methods.projected_lbfgs(f, x, -5, 5),
    "feasible_directions": on_disk(feasible_methods.feasible_directions),
    "gradient_projection": on_disk(feasible_methods.gradient_projection),
    "active_set_strategy": on_disk(feasible_methods.active_set_strategy),
    "penalty_method": on_disk(penalties.penalty_method),
    "barrier_method": on_disk(penalties.barrier_method),
    "multiplier_method": on_disk(penalties.multiplier_method),
    "sqp_method": on_disk(sqp.sqp_method),
    "gauss_newton": as_fit(nonlinear_least_squares.gauss_newton),
    "modified_gauss_newton": as_fit(nonlinear_least_squares.modified_gauss_newton),
    "levenberg_marquardt": as_fit(nonlinear_least_squares.levenberg_marquardt),
}


@pytest.mark.parametrize("case", HOSTILE)
@pytest.mark.parametrize("name", EVERY)
def test_no_method_hangs_or_raises_where_it_cannot_go_on(name, case):
    (fun, jac), calls = HOSTILE[case], iter(range(100_000))

    def counted(x):
        assert next(calls, None) is not None, "it does not end"
        return fun(x)

    path = run(
        EVERY[name](Smooth(counted, jac, lambda x: np.eye(2)), np.ones(2)), maxiter=4
    )
    assert 1 <= len(path) <= 5


def test_the_shift_by_cholesky_ends_for_any_matrix():
    g = np.ones(2)
    assert newton.cholesky_direction(-1e300 * np.eye(2), g, delta=1e-300) @ g < 0
    with np.errstate(all="ignore"):
        assert np.isnan(newton.cholesky_direction(np.diag([-np.inf, 1]), g)).all()
