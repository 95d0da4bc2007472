import numpy as np
import pytest

from benchmarks import nist_nonlinear

X1, X2 = np.arange(1.0, 9), np.linspace(3, 1, 8) ** 2
LAYOUTS = {
    "plain": ("y = b1*(1-exp[-b2*x])  +  e", {"x": X1}, 2 * (1 - np.exp(-0.5 * X1))),
    "two lines": (
        "pi = 3.14159265358979E0\n   y  = b1 * (1+x)**(-.5) /\n   arctan[b2*x]/pi + e",
        {"x": X1},
        2 / np.sqrt(1 + X1) / np.arctan(0.5 * X1) / np.pi,
    ),
    "two predictors": (
        "log[y] = b1 - x1 * exp[-b2*x2]  +  e",
        {"x1": X1, "x2": X2},
        np.exp(2 - X1 * np.exp(-0.5 * X2)),
    ),
}


def write(folder, model, columns, y, newline="\n"):
    """A file of simulated data, laid out as NIST's are."""
    data = np.column_stack([y, *columns.values()])
    lines = [
        "Description:   y = what was measured",
        "Data:          1 Response  (y = volume)",
        "Model:         Exponential Class",
        "               2 Parameters (b1 and b2)",
        f"               {model}",
        "  b1 =   1     3     2.0000000000E+00  1.0E-01",
        "  b2 =   1     0.3   5.0000000000E-01  2.0E-01",
        f"Data:   y   {'   '.join(columns)}",
        *("  ".join(f"{value:.16E}" for value in row) for row in data),
    ]
    path = folder / "nist-nonlinear" / "Simulated.dat"
    path.parent.mkdir()
    path.write_text("\n".join(lines) + "\n", newline=newline)
    return path


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_is_read_and_fitted(tmp_path, layout, newline):
    problem = nist_nonlinear.read(write(tmp_path, *LAYOUTS[layout], newline))
    assert problem.starts.tolist() == [[1, 1], [3, 0.3]]
    assert np.allclose(problem.residuals(problem.certified), 0)
    assert problem.is_stationary(problem.certified)
    assert not problem.is_stationary(1.01 * problem.certified)
    assert problem.digits(1.0001 * problem.certified) == pytest.approx(4)
    summary, _ = nist_nonlinear.tables(tmp_path)
    assert summary.rows[0][:3] == ["optlib", "2 of 2", "0"]


def test_a_model_may_hold_only_arithmetic(tmp_path):
    problem = nist_nonlinear.read(write(tmp_path, "y = len(x) + e", {"x": X1}, X1))
    with pytest.raises(ValueError, match="cannot read"):
        problem.residuals(problem.certified)
