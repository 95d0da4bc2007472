"""A small pair of axes in SVG, which draws any numbers, finite or not."""

import itertools
import math
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any, TypeAlias
from urllib.parse import quote

import numpy as np

from optlib.algorithms.basics import Matrix, Vector

Limits: TypeAlias = tuple[float, float]
Point: TypeAlias = Sequence[float]

# Lengths are whole quarters of a pixel, which keeps a page's picture to a few kB.
UNIT = 4
FONT = 13 * UNIT
LEFT, TOP, RIGHT, BOTTOM = 60 * UNIT, 10 * UNIT, 16 * UNIT, 42 * UNIT
# A point is drawn at most this many frames away, so that clipping cannot overflow.
FAR = 1e12
INK = "#222"


class Axes:
    """A frame of so many pixels, with what has been drawn in it."""

    def __init__(self, xlim: Limits, ylim: Limits, pixels: Point, alt: str) -> None:
        self.low, self.high = np.transpose([xlim, ylim])
        self.size, self.alt = UNIT * np.array(pixels), alt
        self.inside: list[str] = []
        self.outside: list[str] = []
        self.legend: list[tuple[str, str]] = []

    def place(self, points: Any) -> Matrix:
        """Points in the frame's own units. Far ones come nearer along their ray."""
        share = (np.reshape(points, (-1, 2)) - self.low) / (self.high - self.low)
        share = np.clip(share, -1e300, 1e300)
        share /= np.maximum(np.abs(share).max(axis=1, keepdims=True) / FAR, 1)
        return (share * [1, -1] + [0, 1]) * self.size

    def holds(self, points: Any) -> Vector:
        return ((self.low <= points) & (points <= self.high)).all(axis=-1)

    def line(self, points: Any, style: str) -> None:
        """Join the points, as far as they are finite and in the frame."""
        pieces: list[list[Point]] = []
        for p, q in itertools.pairwise(self.place(points).tolist()):
            if ends := _clipped(p, q, self.size.tolist()):
                if not pieces or pieces[-1][-1] != ends[0]:
                    pieces.append([ends[0]])
                pieces[-1].append(ends[1])
        self.curves(map(np.array, pieces), style, stray=0.2)

    def curves(self, curves: Iterable[Matrix], style: str, stray: float = 0.4) -> None:
        """Curves that are in the frame's own units already."""
        data = ""
        for curve in curves:
            whole = np.rint(_simplified(curve.tolist(), stray)).astype(int)
            moves = " ".join(map(str, np.diff(whole, axis=0).flat)).replace(" -", "-")
            data += f"M{whole[0, 0]} {whole[0, 1]}l{moves}"
        self.inside += [f"<path d='{data}' {style}/>"] * bool(data)

    def dots(self, points: Any, color: str, pixels: float, style: str = "") -> None:
        """A dot at each point, unless it would lie on the last."""
        points = np.reshape(points, (-1, 2))
        data, last = "", (-FAR, -FAR)
        for point in self.place(points[self.holds(points)]).tolist():
            if math.dist(point, last) > UNIT * pixels / 2:
                data, last = data + "M{:.0f} {:.0f}h0".format(*point), point
        pen = f"stroke='{color}' stroke-width='{UNIT * pixels:g}' {style}".strip()
        self.outside += [f"<path d='{data}' {pen}/>"] * bool(data)

    def label(
        self,
        across: str,
        up: str,
        *,
        counts: bool = False,
        log: bool = False,
        zero: float | None = None,
    ) -> None:
        """Name the axes and tick them.

        With `log` the heights are exponents of 10, and the height `zero` stands for 0.
        """
        width, height = self.size
        marks, texts = f"M0 0V{height}H{width}", []
        for value, text in _ticks(self.low[0], self.high[0], whole=counts):
            x = round(self.place([value, self.low[1]])[0, 0])
            marks += f"M{x} {height}v14"
            texts.append(f"<text x='{x}' y='{height + 70}'>{text}</text>")
        texts.append(f"<text x='{width // 2}' y='{height + 140}'>{across}</text>")
        turned = f"transform='rotate(-90)' x='{-height // 2}' y='{FONT - LEFT}'"
        texts += [f"<text {turned}>{up}</text>", "<g text-anchor='end'>"]
        ticks = _ticks(self.low[1], self.high[1], whole=log)
        if zero is not None:
            clear = zero + 0.08 * (self.high[1] - zero)
            ticks = [(zero, "0"), *(tick for tick in ticks if tick[0] > clear)]
        for value, text in ticks:
            y = round(self.place([self.low[0], value])[0, 1])
            marks += f"M0 {y}h-14"
            if log and value != zero:
                text = f"10<tspan dy='-20' font-size='42'>{_signed(value)}</tspan>"
            texts.append(f"<text x='-22' y='{y + 18}'>{text}</text>")
        self.outside += [f"<path d='{marks}' stroke='{INK}' stroke-width='3'/>"]
        self.outside += [f"<g fill='{INK}' text-anchor='middle'>", *texts, "</g></g>"]

    def image(self) -> str:
        """An <img>. It runs no script, whatever a reader's code has put into it."""
        width, height = self.size
        keys, x, y = [], 0, 0
        for name, pen in self.legend:
            room = round(150 + 0.56 * FONT * len(name))
            if x and x + room > width + LEFT:
                x, y = 0, y + 70
            keys.append(f"<path d='M{x + 20} {y + 45}h75' {pen}/>")
            text = escape(name)
            keys.append(f"<text x='{x + 115}' y='{y + 62}' fill='{INK}'>{text}</text>")
            x += room
        top = TOP + (y + 70) * bool(keys)
        box = np.array([LEFT + width + RIGHT, top + height + BOTTOM])
        svg = (
            f"<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {box[0]} {box[1]}' "
            f"style='background:white;font:{FONT}px Arial,sans-serif' fill='none' "
            f"stroke-linecap='round' stroke-linejoin='round'>{''.join(keys)}"
            f"<svg x='{LEFT}' y='{top}' width='{width}' height='{height}'>"
            f"{''.join(self.inside)}</svg><g transform='translate({LEFT} {top})'>"
            f"{''.join(self.outside)}</g></svg>"
        )
        # The numbers at the picture's left, top, right and bottom, for a click on it.
        scale = (self.high - self.low) / self.size * [1, -1]
        corner = np.array([self.low[0], self.high[1]]) - scale * [LEFT, top]
        edges = " ".join(f"{edge:.9g}" for edge in [*corner, *(corner + scale * box)])
        source = quote(svg, safe=" '/<>=:;,()")
        return (
            f'<img alt="{escape(self.alt)}" width="{box[0] // UNIT}" '
            f'height="{box[1] // UNIT}" data-edges="{edges}" '
            f'src="data:image/svg+xml,{source}">'
        )


def limits(values: Any, margin: float = 0.08) -> Limits:
    """An interval around the finite values, which is neither empty nor too long."""
    finite = np.clip(np.asarray(values)[np.isfinite(values)], -1e300, 1e300)
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    size = max(abs(low), abs(high))
    pad = margin * (high - low) if high - low > 1e-9 * size + 1e-300 else max(size, 1)
    return float(low - pad), float(high + pad)


def _ticks(low: float, high: float, *, whole: bool) -> list[tuple[float, str]]:
    """Up to six round numbers, or fewer if they are long."""
    power = 10.0 ** math.floor(math.log10((high - low) / 6))
    for step in (max(m * power, whole) for m in (1, 2, 5, 10, 20, 50)):
        counts = range(math.ceil(low / step), math.floor(high / step) + 1)
        ticks = [(n * step, _signed(n * step)) for n in counts]
        if len(ticks) <= 6 and sum(len(text) for _, text in ticks) <= 26:
            break
    return ticks


def _signed(number: float) -> str:
    return f"{number:.10g}".replace("e+", "e").replace("-", "−")


def _clipped(p: Point, q: Point, size: Point) -> tuple[Point, Point] | None:
    """The part of a segment that lies in the frame."""
    if not all(map(math.isfinite, (*p, *q))):
        return None
    first, last = 0.0, 1.0
    for a, b, side in zip(p, q, size, strict=True):
        if a != b:
            enter, leave = sorted([-a / (b - a), (side - a) / (b - a)])
            first, last = max(first, enter), min(last, leave)
        elif not 0 <= a <= side:
            return None

    def at(t: float) -> Point:
        return [a * (1 - t) + b * t for a, b in zip(p, q, strict=True)]

    return (at(first), at(last)) if first <= last else None


def _simplified(curve: list[Point], stray: float) -> list[Point]:
    """The corners that a line needs, to stay within `stray` pixels of the curve."""
    kept, length = [curve[0]], 0.0
    for p, q in itertools.pairwise(curve):
        length += (step := math.dist(p, q))
        # The points since the last corner lie in an ellipse about the chord.
        if length**2 - math.dist(kept[-1], q) ** 2 > (2 * stray * UNIT) ** 2:
            kept.append(p)
            length = step
    return [*kept, curve[-1]]
