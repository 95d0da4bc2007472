"""Figures as small, sharp images with a text alternative, and tables."""

import base64
import html
import io
import numbers
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from optlib.plot._pieces import pieces

# Figures are drawn at twice the size at which they are shown, for dense screens.
SHOWN_DPI = 100
DPI = 2 * SHOWN_DPI
STILL = "Run the notebook to move this slider."


@dataclass(frozen=True, repr=False)
class Shown:
    """Something that is HTML in a notebook and plain text elsewhere."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def show(alt: str, *, caption: str = "") -> None:
    """Show the current figure, with `alt` for a reader who cannot see it.

    `caption` is one line of plain text, to stand under it. Outside a notebook this is
    `matplotlib.pyplot.show`.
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
    image = picture([encode(canvas)], alt, figure.get_size_inches(), pieces(figure))
    display(Shown(captioned(image, caption), alt))


def picture(
    layers: list[bytes], alt: str, inches: Iterable[float], cuts: list[list[float]]
) -> str:
    """An image, or images that the site lays over one another, with their `pieces`."""
    width, height = (round(length * SHOWN_DPI) for length in inches)
    images = "".join(
        f'<img class="dark-light" alt="{"" if i else html.escape(alt)}" '
        f'width="{width}" height="{height}" style="max-width:100%;height:auto" '
        f'src="{data_uri(layer)}">'
        for i, layer in enumerate(layers)
    )
    return (
        f'<div class="optlib-picture" style="max-width:{width}px" '
        f'data-pieces="{cuts}">{images}</div>'
    )


def captioned(markup: str, caption: str) -> str:
    """A figure and its caption, to which the site's build gives a number."""
    line = f'<p class="optlib-caption"><em>{html.escape(caption)}</em></p>'
    return markup + line if caption else markup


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


def mode() -> str:
    """Who is running the notebook, as told by the variable OPTLIB_NOTEBOOK.

    "build" is the static site, where sliders store their frames. "test" runs every
    position of a live slider. Anything else is a reader with a kernel.
    """
    return os.environ.get("OPTLIB_NOTEBOOK", "live")


def encode(canvas: FigureCanvasAgg) -> bytes:
    """The canvas as WebP: small for the site, and quick for a reader who waits."""
    image = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())
    quick = _webp(image, effort=0)
    if mode() != "build" or len(quick) < 6000:
        return quick
    # A plot has few colors, and a palette shrinks it several times over.
    return min(quick, _webp(_with_palette(image), effort=1), key=len)


def _with_palette(image: Image.Image) -> Image.Image:
    if image.getchannel("A").getextrema() == (255, 255):
        return image.convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
    return image.quantize(128, Image.Quantize.FASTOCTREE)


def _webp(image: Image.Image, effort: int) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "webp", lossless=True, method=effort, quality=20 * effort)
    return buffer.getvalue()


def flattened(layers: Iterable[bytes]) -> Image.Image:
    """Images laid over one another."""
    first, *overlays = (Image.open(io.BytesIO(layer)) for layer in layers)
    flat = first.convert("RGB")
    for overlay in (image.convert("RGBA") for image in overlays):
        flat.paste(overlay, mask=overlay)
    return flat


def still(layers: Iterable[bytes]) -> bytes:
    """Those images as one, for a reader who waits."""
    return _webp(flattened(layers), effort=0)


def data_uri(webp: bytes) -> str:
    """An address that holds the image itself."""
    return "data:image/webp;base64," + base64.b64encode(webp).decode()
