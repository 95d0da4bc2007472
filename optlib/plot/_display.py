"""Figures with a text alternative, and tables."""

import html
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg

from optlib.plot._images import DPI, SHOWN_DPI, data_uri, encode


@dataclass(frozen=True, repr=False)
class Shown:
    """Something that is HTML in a notebook and plain text elsewhere."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def show(alt: str) -> None:
    """Show the current figure, with `alt` for a reader who cannot see it.

    Outside a notebook this is `matplotlib.pyplot.show`.
    """
    if not hasattr(get_ipython(), "kernel"):
        plt.show()
        return
    figure = plt.gcf()
    plt.close(figure)
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    if any(ax.get_aspect() != "auto" for ax in figure.axes):
        figure.draw_without_rendering()  # Their layout settles on the second pass.
    canvas.draw()
    width, height = (round(inches * SHOWN_DPI) for inches in figure.get_size_inches())
    image = (
        f'<img class="optlib-figure dark-light" alt="{html.escape(alt)}" '
        f'width="{width}" height="{height}" style="max-width:100%;height:auto" '
        f'src="{data_uri(encode(canvas))}">'
    )
    display(Shown(image, alt))


def table(
    header: Sequence[str], rows: Iterable[Sequence[Any]], *, formats: Any = ".6g"
) -> Shown:
    """A table, shown when it is the last line of a cell.

    Parameters
    ----------
    header : sequence of str
        The title of each column.
    rows : iterable of sequences
        Text, numbers or vectors. `None` shows as a dash.
    formats : str or sequence of str
        The format of floating-point numbers: one for all, or one for each column.

    Examples
    --------
    >>> table(["k", "error"], [(1, 0.25), (2, None)], formats=".1e")
    k    error
    1  2.5e-01
    2        –
    """
    specs = [formats] * len(header) if isinstance(formats, str) else list(formats)
    data = [list(row) for row in rows]
    for name, entries in [("formats", specs), *(("a row", row) for row in data)]:
        if len(entries) != len(header):
            raise ValueError(
                f"{name} has {len(entries)} entries; expected {len(header)}, "
                "as in header"
            )
    grid = [list(header), *(list(map(_cell, row, specs)) for row in data)]
    columns = range(len(header))
    wordy = [all(isinstance(row[j], str) for row in data) for j in columns]
    widths = [max(len(row[j]) for row in grid) for j in columns]

    def line(row: list[str], tag: str) -> str:
        cells = (
            f'<{tag} style="text-align:{"left" if left else "right"}">'
            f"{html.escape(text)}</{tag}>"
            for text, left in zip(row, wordy, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(line(row, "td") for row in grid[1:])
    return Shown(
        f'<table class="optlib-table"><thead>{line(grid[0], "th")}</thead>'
        f"<tbody>{body}</tbody></table>",
        "\n".join("  ".join(map(str.rjust, row, widths)) for row in grid),
    )


def _cell(value: Any, spec: str) -> str:
    if value is None:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, np.ndarray | list | tuple):
        entries = [_cell(entry, spec) for entry in np.ravel(value)]
        return entries[0] if len(entries) == 1 else f"({', '.join(entries)})"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        text = format(float(value), spec)
        return text.lstrip("-") if not text.strip("-0.") else text
    return str(value)
