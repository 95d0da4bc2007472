"""Runs as two SVG pictures and a table. See `optlib.plot.iterates`.

The pages' Python has no Matplotlib, and this package runs there. So it imports only
NumPy, `optlib.algorithms` and `optlib.plot._colors`. It avoids `np.unique` and
`np.quantile`, whose first call there spends 0.2 s on importing `numpy.ma`.
"""

from html import escape
from typing import Any

import numpy as np

from optlib.algorithms.basics import FeasibleSet, Function
from optlib.plot._sketch import pictures
from optlib.plot._sketch.axes import Limits
from optlib.plot._sketch.runs import Run, read_runs

# The rows from each end of a run, and the columns of x, that fit a phone.
HEAD, TAIL, VARIABLES = 4, 3, 3


class Sketch:
    """What one call of `iterates` was given, with the runs copied and measured."""

    def __init__(
        self,
        runs: Any,
        f: Function | None = None,
        *,
        con: FeasibleSet | None = None,
        xlim: Limits | None = None,
        ylim: Limits | None = None,
        solution: Any = None,
        minimum: float | None = None,
    ) -> None:
        self.runs = read_runs(runs, f, solution, minimum)
        self.scene = pictures.Scene(f, con, xlim, ylim, solution)

    @np.errstate(all="ignore")
    def html(self, behind: "Sketch | None" = None) -> str:
        """The pictures, with the runs of `behind` faint in them, and the table."""
        faint = behind.runs if behind else []
        first = pictures.place(self.scene, self.runs, faint)
        second = pictures.convergence(self.runs, faint)
        return block([first.image(), second.image()], self.rows())

    def text(self) -> str:
        rows = self.rows()
        full = [row for row in rows if len(row) > 1]
        widths = [max(map(len, column)) for column in zip(*full, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def rows(self) -> list[list[str]]:
        """The table. A row of one entry is a run's label, or stands for a gap."""
        first = self.runs[0]
        n, valued = first.x.shape[1], any(run.is_valued for run in self.runs)
        names = ["x"] if n == 1 else [f"x{i}" for i in "₁₂₃"[:n]]
        rows = [["k", *names, *["f(x)"] * valued, first.measure]]
        for run in self.runs:
            shown: list[int | None] = list(range(len(run.k)))
            if len(shown) > HEAD + TAIL + 1:
                shown[HEAD:-TAIL] = [None]
            lines = [["⋮"] if i is None else _row(run, i, valued) for i in shown]
            rows += [[run.label]] * (len(self.runs) > 1) + lines
        return rows


def _row(run: Run, i: int, valued: bool) -> list[str]:
    numbers = [*run.x[i, :VARIABLES], *[run.fun[i]] * valued]
    error = "–" if np.isnan(run.error[i]) else f"{run.error[i]:.1e}"
    return [str(run.k[i]), *(f"{number + 0.0:.5g}" for number in numbers), error]


def block(images: list[str], rows: list[list[str]]) -> str:
    """The pictures above a table, whose first row is its header."""

    def line(cells: list[str], tag: str) -> str:
        span = f' colspan="{len(rows[0])}"' * (len(cells) == 1)
        inner = "".join(f"<{tag}{span}>{escape(cell)}</{tag}>" for cell in cells)
        return f"<tr>{inner}</tr>"

    body = "".join(line(cells, "td") for cells in rows[1:])
    return (
        f'<div class="optlib-iterates"><div>{"".join(images)}</div>'
        f'<table class="optlib-table"><thead>{line(rows[0], "th")}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )
