"""The two pictures of some runs: where they went, and how fast."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from optlib.algorithms.basics import FeasibleSet, Function, Matrix, Vector
from optlib.plot._colors import COLORS, color
from optlib.plot._sketch.axes import INK, UNIT, Axes, Limits, limits
from optlib.plot._sketch.levels import at_once, level_curves, spread_levels
from optlib.plot._sketch.runs import Run

PIXELS = (272, 224)
FAINT, CONTOUR = "#a9a9a9", "stroke='#bccbd8' stroke-width='3'"
FEASIBLE = "#ddf0fb"
# Points to a side, for a function that takes a whole grid, and for one that does not.
FINE, COARSE = 141, 51
# More dots than this would merge into a thick line.
MOST_DOTS = 80
RACE_SECONDS = 3
# One scale for both axes may widen a range by this factor. More would shrink the path.
MOST_WIDENING = 2.5
# The share of a logarithmic axis that parts an error of zero from the least decade.
ZERO_GAP = 0.12


class Scene:
    """What is known of the problem, and what the picture must hold."""

    def __init__(
        self,
        f: Function | None,
        con: FeasibleSet | None,
        xlim: Limits | None,
        ylim: Limits | None,
        solution: Any,
    ) -> None:
        self.f, self.con, self.solution = f, con, solution
        self.xlim, self.ylim = _checked("xlim", xlim), _checked("ylim", ylim)


def _checked(name: str, given: Any) -> Limits | None:
    if given is None:
        return None
    if np.shape(given) != (2,) or not 1e-300 < given[1] - given[0] < 1e301:
        raise ValueError(f"{name} is {given}; expected (low, high)")
    return float(given[0]), float(given[1])


def place(scene: Scene, runs: list[Run], faint: list[Run]) -> Axes:
    """The picture that suits the number of variables."""
    n = runs[0].x.shape[1]
    faint = [run for run in faint if run.x.shape[1] == n]
    if n == 2:
        return plane(scene, runs, faint)
    return (_graph if n == 1 and scene.f else _entries)(scene, runs, faint)


def plane(
    scene: Scene,
    runs: list[Run],
    faint: list[Run],
    *,
    names: Sequence[str] = ("x₁", "x₂"),
    pixels: Sequence[int] = PIXELS,
    race: bool = False,
) -> Axes:
    """Paths over contours. Both axes have one scale, unless that wastes the frame."""
    star = [] if scene.solution is None else [np.broadcast_to(scene.solution, 2)]
    X = np.vstack([*(run.x for run in runs + faint), *star])
    box = np.array([scene.xlim or limits(X[:, 0]), scene.ylim or limits(X[:, 1])])
    scales = (box[:, 1] - box[:, 0]) / pixels
    if scales.max() < MOST_WIDENING * scales.min():
        box = box + np.outer((scales.max() - scales) * pixels / 2, [-1, 1])
    alt = f"The path of the iterates in the plane. {_ends(runs)}"
    axes = Axes(tuple(box[0]), tuple(box[1]), pixels, alt)
    if scene.con:
        _shade(axes, scene.con)
    if scene.f:
        _contours(axes, scene.f)
    _draw(axes, runs, faint, lambda run: run.x, race=race)
    for run in runs:
        axes.dots(run.x[0], INK, 9)
        axes.dots(run.x[0], "white", 6)
    for x, y in axes.place([point for point in star if axes.holds(point)]):
        cross = f"M{x - 20:.0f} {y - 20:.0f}l40 40m0-40l-40 40"
        axes.inside.append(f"<path d='{cross}' stroke='{INK}' stroke-width='6'/>")
    if not all(axes.holds(run.x).all() for run in runs):
        axes.legend.append(("(some iterates are outside)", ""))
    axes.label(*names)
    return axes


def convergence(
    runs: list[Run], faint: list[Run], *, pixels: Sequence[int] = PIXELS
) -> Axes:
    """The errors on a logarithmic scale. An error of zero lies on the floor."""
    measure = runs[0].measure
    faint = [run for run in faint if run.measure == measure]
    exponents = np.log10(np.concatenate([run.error for run in runs + faint]))
    low, high = limits(exponents, 0.03)
    low, high, zero = np.floor(low), np.ceil(high), None
    if np.isneginf(exponents).any():
        low = zero = low - ZERO_GAP * (high - low)
    steps = max(1, *(run.k[-1] for run in runs + faint))
    alt = f"The error, as {measure}, at each iteration. {_ends(runs)}"
    axes = Axes((-0.03 * steps, 1.03 * steps), (low, high), pixels, alt)

    def points(run: Run) -> Matrix:
        return np.column_stack([run.k, np.maximum(np.log10(run.error), low)])

    _draw(axes, runs, faint, points)
    axes.legend.clear()  # The first picture has it.
    axes.label("iteration k", measure, counts=True, log=True, zero=zero)
    return axes


def _graph(scene: Scene, runs: list[Run], faint: list[Run]) -> Axes:
    assert scene.f is not None
    X = np.vstack([run.x for run in runs + faint])
    x = np.linspace(*(xlim := scene.xlim or limits(X)), 200)
    y = _each(scene.f, x.reshape(-1, *runs[0].shape)).ravel()
    alt = f"The iterates on the graph of the function. {_ends(runs)}"
    axes = Axes(xlim, scene.ylim or limits(y), PIXELS, alt)
    axes.line([(xlim[0], 0), (xlim[1], 0)], CONTOUR)
    axes.line(np.column_stack([x, y]), f"stroke='{INK}' stroke-width='4'")
    _draw(axes, runs, faint, lambda run: np.column_stack([run.x, run.fun]))
    axes.label("x", "f(x)")
    return axes


def _entries(scene: Scene, runs: list[Run], faint: list[Run]) -> Axes:
    """The last iterate entry by entry, or in one variable every iterate."""
    n = runs[0].x.shape[1]

    def points(run: Run) -> Matrix:
        return np.column_stack(
            [run.k, run.x] if n == 1 else [range(1, n + 1), run.x[-1]]
        )

    across, up = np.vstack([points(run) for run in runs + faint]).T
    names = ("iteration k", "x") if n == 1 else ("entry", "last iterate")
    alt = "The value of each iterate." if n == 1 else "The last iterate's entries."
    alt += f" {_ends(runs)}"
    axes = Axes(
        scene.xlim or limits(across, 0.03), scene.ylim or limits(up), PIXELS, alt
    )
    level = np.ravel(scene.solution)[0] if n == 1 and scene.solution is not None else 0
    axes.line([(axes.low[0], level), (axes.high[0], level)], CONTOUR)
    _draw(axes, runs, faint, points)
    axes.label(*names, counts=True)
    return axes


def _ends(runs: list[Run]) -> str:
    return " ".join(
        f"{run.label or 'It'} ends at iterate {run.k[-1]}." for run in runs[:10]
    )


def _draw(
    axes: Axes, runs: list[Run], faint: list[Run], points: Function, race: bool = False
) -> None:
    pale = f"stroke='{FAINT}' stroke-width='16' opacity='.55'"
    for run in faint:
        axes.line(points(run), pale)
    longest = max(1, *(run.k[-1] for run in runs))
    for run, hue, dashes in _styled(runs):
        pen, X = f"stroke='{hue}' stroke-width='6'{dashes}", points(run)
        if run.label or faint:
            axes.legend.append((run.label or "your code", pen))
        # In a race all runs keep one clock, which speeds up.
        clock = np.log1p(run.k) / np.log1p(longest) if race else np.zeros(len(X))
        seconds = np.round(RACE_SECONDS * clock, 1)
        for second in sorted({*seconds.tolist()}):
            now = np.flatnonzero(seconds == second)
            wait = f"style='animation:wait {second:g}s step-end'" * race
            axes.line(X[max(now[0] - 1, 0) : now[-1] + 1], f"{pen} {wait}".strip())
            if len(X) <= MOST_DOTS:
                axes.dots(X[now], hue, 4.5, wait)
    axes.legend += [("the book's code", pale)] * bool(faint)
    axes.inside += ["<style>@keyframes wait{from{opacity:0}}</style>"] * race


def _styled(runs: list[Run]) -> Iterator[tuple[Run, str, str]]:
    """A method has its color. A run of no known method, or a second, has a spare."""
    hues = [color(run.label) for run in runs]
    spare = (hue for hue in COLORS.values() if hue not in [*hues, COLORS["gray"]])
    for i, (run, hue) in enumerate(zip(runs, hues, strict=True)):
        again = hue in hues[:i]
        unknown = len(runs) == 1 and not run.label
        dashes = " stroke-dasharray='20 14'" * again
        yield run, next(spare, hue) if again or unknown else hue, dashes


def _each(fun: Function, points: Any) -> Matrix:
    """The values of fun at each point, as rows. Outside its domain they are NaN."""
    rows: list[Any] = []
    for point in points:
        try:
            rows.append(fun(point))
        except (ValueError, ArithmeticError):
            rows.append(None)
    blank = np.nan * np.asarray(next((r for r in rows if r is not None), 0.0))
    values = np.array([blank if row is None else row for row in rows])
    real = np.where(np.isreal(values), values.real, np.nan)
    return real.reshape(len(rows), blank.size)


def _grid(axes: Axes, side: int) -> Matrix:
    across, up = np.linspace(axes.low, axes.high, side).T
    return np.array(np.meshgrid(across, up[::-1]))


def _sampled(axes: Axes, fun: Function, side: int) -> Matrix:
    """Each value of fun on a grid, point by point."""
    values = _each(fun, _grid(axes, side).reshape(2, -1).T).T
    return values.reshape(len(values), side, side)


def _curves(axes: Axes, Z: Matrix, levels: Any, rim: int = 0) -> Iterator[Matrix]:
    scale: Vector = axes.size / (len(Z) - 1 - 2 * rim)
    for level in levels:
        for curve in level_curves(Z, level):
            if np.ptp(curve := (curve - rim) * scale, axis=0).max() > 4 * UNIT:
                yield curve


def _contours(axes: Axes, f: Function) -> None:
    if (Z := at_once(f, _grid(axes, FINE))) is None:
        Z = _sampled(axes, f, COARSE)[0]
    if (finite := Z[np.isfinite(Z)]).size:
        axes.curves(_curves(axes, Z, spread_levels(finite, 10)), CONTOUR)


def _shade(axes: Axes, con: FeasibleSet) -> None:
    """Shade the frame, and paint white all that an inequality excludes."""
    inequalities, equalities = (_sampled(axes, c, 31) for c in (con.g, con.h))
    if len(inequalities):
        axes.inside.append(f"<rect width='100%' height='100%' fill='{FEASIBLE}'/>")
    # The white hides all of a boundary but its inner half, beside the feasible set.
    for G in inequalities:
        axes.curves(_curves(axes, G, [0]), f"stroke='{INK}' stroke-width='9'")
    for G in inequalities:  # A feasible rim closes each region, outside the frame.
        closed = np.pad(np.nan_to_num(G, nan=1e300), 1, constant_values=-1e-300)
        axes.curves(
            _curves(axes, closed, [0], rim=1), "fill='white' fill-rule='evenodd'"
        )
    for H in equalities:
        axes.curves(_curves(axes, H, [0]), f"stroke='{INK}' stroke-width='5'")
