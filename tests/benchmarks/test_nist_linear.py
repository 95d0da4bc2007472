"""The reader of NIST's linear files, on small files in the same layout."""

import numpy as np
import pytest

from benchmarks import nist_linear


def write(folder, name, parameters, columns, rows):
    lines = [
        "Data:          1 Response Variable (y)",
        "               y = B0 + B1*x + e",
        *(f"        B{k}   {value:.14E}     0.1E-01" for k, value in parameters),
        f"Data:     y     {columns}",
        *("  " + "  ".join(map(str, row)) for row in rows),
        "   ",
    ]
    path = folder / "nist-linear" / f"{name}.dat"
    path.parent.mkdir(exist_ok=True)
    path.write_bytes("\r\n".join(lines).encode())
    return path


@pytest.mark.parametrize(
    ("parameters", "columns", "rows", "A"),
    [
        ([(1, 2)], "x", [(2, 1), (6, 3)], [[1], [3]]),
        ([(0, 1), (1, 2), (2, -1)], "x", [(1, 2), (-2, 3)], [[1, 2, 4], [1, 3, 9]]),
        ([(0, 1), (1, 2), (2, 3)], "x1  x2", [(9, 1, ".2E1")], [[1, 1, 2]]),
    ],
)
def test_each_kind_of_model_is_read(tmp_path, parameters, columns, rows, A):
    problem = nist_linear.read(write(tmp_path, "Small", parameters, columns, rows))
    assert np.array_equal(problem.A, A)
    assert np.array_equal(problem.A @ problem.certified, problem.y)


def test_digits_are_those_of_the_worst_entry():
    ones = np.ones(2)
    assert nist_linear.digits(np.array([1, 1.001]), ones) == pytest.approx(3)
    assert nist_linear.digits(np.array([1, np.nan]), ones) == 0
    assert nist_linear.digits(ones, ones) == 15


def test_a_missed_target_is_named(tmp_path):
    rows = [(1, 0), (3, 1), (5, 2)]
    write(tmp_path, "Line", [(0, 1), (1, 2)], "x", rows)
    write(tmp_path, "Filip", [(0, 1), (1, 2.001)], "x", rows)
    (table,) = nist_linear.tables(tmp_path)
    assert [row[2] for row in table.rows] == ["3.3", "15.0"]
    assert table.note.endswith("Missed: Filip.")
