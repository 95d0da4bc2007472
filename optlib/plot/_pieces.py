"""Where to cut a figure of several panels, so that a phone can stack them."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

# A color bar, or anything else narrower than this share, stays with its neighbor.
NARROW = 0.2


def pieces(figure: Figure) -> list[list[float]]:
    """The left, top, width and height of each piece, as shares of the drawn figure.

    A legend or title of the whole figure is a piece too. The list is empty if no
    blank strip runs between the panels.
    """
    whole = figure.transFigure.inverted()
    found = [ax.get_tightbbox() for ax in figure.axes if ax.get_visible()]
    panels = [box.transformed(whole) for box in found if box is not None]
    columns: list[Bbox] = []
    for box in sorted(panels, key=lambda box: box.x0):
        if columns and (box.x0 < columns[-1].x1 or box.width < NARROW):
            box = Bbox.union([columns.pop(), box])
        columns.append(box)
    if len(columns) < 2:
        return []
    texts = [text for text in figure.texts if text.get_text()]
    shared = [a.get_window_extent().transformed(whole) for a in figure.legends + texts]
    if any(box.overlaps(column) for box in shared for column in columns):
        return []
    # A slider's title may grow wider than its first, so the cuts run down the middle.
    cuts = [(a.x1 + b.x0) / 2 for a, b in zip(columns, columns[1:], strict=False)]
    edges = [max(columns[0].x0 - 0.02, 0), *cuts, min(columns[-1].x1 + 0.02, 1)]
    tall = Bbox.union(columns).padded(0.008)
    boxes = [box.padded(0.003) for box in shared if box.y0 > tall.y0]
    boxes += [
        Bbox.from_extents(left, tall.y0, right, tall.y1)
        for left, right in zip(edges, edges[1:], strict=False)
    ]
    boxes += [box.padded(0.003) for box in shared if box.y0 <= tall.y0]
    return np.round([[b.x0, 1 - b.y1, b.width, b.height] for b in boxes], 3).tolist()
