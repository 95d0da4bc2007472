"""The readers of the LP and QP files, and the check that judges the solvers."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import io, sparse

from benchmarks import maros_meszaros, netlib, speed_programs
from benchmarks._programs import LP_SOLVERS, compare


def write_lp(folder, name, bounds, optimum):
    (folder / "lp").mkdir(exist_ok=True)
    rows = {"A_ub": [[1, 1], [1, 0]], "b_ub": [4, 3], "A_eq": [], "b_eq": []}
    np.savez(folder / "lp" / name, c=[-3, -2], bounds=bounds, obj=optimum, **rows)


def test_netlib_files_with_and_without_bounds(tmp_path):
    write_lp(tmp_path, "PLAIN", [], -11)
    write_lp(tmp_path, "BOXED", np.array([[(None, 1), (0, None)]], dtype=object), -9)
    write_lp(tmp_path, "MISPRINT", [], -11.001)
    summary, lines = netlib.tables(tmp_path)
    assert [row[1:3] for row in summary.rows] == [["2 of 3", "1"]] * 3
    assert "simplex failed on MISPRINT" in summary.note and len(lines.rows) == 3


def test_maros_meszaros_files_with_integers_and_ranges(tmp_path):
    (tmp_path / "qp").mkdir()
    file = {
        "P": sparse.csc_matrix(2 * np.eye(2)),
        "q": np.uint8([[2], [0]]),
        "r": np.int16(-5),
        "A": sparse.csc_matrix([[1.0, 1], [1, -1], [1, 0], [0, 1]]),
        "l": np.uint8([[2], [0], [0], [0]]),
        "u": [[3], [0], [1e20], [1e20]],
    }
    for name in ("LISTED", "UNLISTED"):
        io.savemat(tmp_path / "qp" / f"{name}.mat", file)
    io.savemat(tmp_path / "qp" / "HUGE.mat", file | {"q": np.zeros(2000)})
    (tmp_path / "qp" / "optima.csv").write_text("problem,optimum\nLISTED,-1\n")
    summary, _ = maros_meszaros.tables(tmp_path)
    assert [row[1] for row in summary.rows] == ["2 of 2"] * 3 and "HUGE" in summary.note


@pytest.mark.parametrize("factor", [0.99, 1.01, np.nan])
def test_a_false_claim_is_caught_from_x_alone(factor):
    problem = speed_programs.production(5)
    x = LP_SOLVERS["HiGHS"](problem).x
    liar = {"liar": lambda p: SimpleNamespace(x=factor * x, success=True, nit=1)}
    known = replace(problem, optimum=problem.value(x))
    assert compare("", [problem, known], liar, [])[0].rows[0][1:3] == ["0 of 2", "2"]
