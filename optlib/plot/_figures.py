"""The usual pictures: contours, paths, convergence, and the running example."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import MaxNLocator

from optlib.core import History, Iterate, Result
from optlib.core._arrays import Vector
from optlib.core._history import history_of
from optlib.plot._colors import COLORS, color
from optlib.plot._sketch.axes import Limits
from optlib.plot._sketch.levels import on_grid, spread_levels
from optlib.problems import ellipsoid_projection

# A solver's result, or the list of iterates that `algorithms.basics.run` returns.
Run: TypeAlias = Result | Sequence[Iterate]
Results: TypeAlias = Run | Sequence[Run] | Mapping[str, Run]

_SPARE = ("black", "purple", "green", "orange", "sky", "brown", "blue", "red")
_RESTART: dict[str, Any] = {
    "color": COLORS["black"],
    "linestyle": ":",
    "linewidth": 1.3,
    "marker": "x",
    "markevery": slice(1, None),
}


def contours(
    fun: Callable[[Vector], Any],
    xlim: Limits,
    ylim: Limits,
    *,
    ax: Axes | None = None,
    levels: int | Sequence[float] = 14,
    equal: bool = True,
) -> Axes:
    """Draw the level curves of a function of two variables.

    Parameters
    ----------
    fun : callable
        Takes a point and returns a number.
    xlim, ylim : pair of float
        The window.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    levels : int or sequence of float
        The levels, or how many. A count spreads them evenly over the picture, so
        that a narrow valley shows as well as its walls.
    equal : bool
        Give both axes one scale, so that right angles look right.
    """
    ax = ax or plt.subplots()[1]
    grid = np.array(np.meshgrid(np.linspace(*xlim, 161), np.linspace(*ylim, 161)))
    with np.errstate(all="ignore"):
        values = np.ma.masked_invalid(on_grid(fun, grid))
    heights: Any = levels
    if isinstance(levels, int):
        heights = spread_levels(values.compressed(), levels)
    style: Any = {"colors": "#B4BCC4", "linewidths": 0.8, "linestyles": "solid"}
    ax.contour(grid[0], grid[1], values, heights, zorder=0.5, **style)
    ax.set(xlim=xlim, ylim=ylim, xlabel="$x_1$", ylabel="$x_2$")
    if equal:
        ax.set_aspect("equal")
    return ax


def paths(
    results: Results,
    fun: Callable[[Vector], Any] | None = None,
    *,
    ax: Axes | None = None,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    equal: bool = True,
    legend: bool = True,
) -> Axes:
    """Draw the iterates of one or more runs, over the contours of `fun` if given.

    A restart is no step of the method. It is a black dotted line that ends in a cross.

    Parameters
    ----------
    results : run, list of runs, or dict
        Runs in two variables: each a `Result`, or a list from
        `optlib.algorithms.basics.run`. The keys of a dict are the labels.
    fun : callable, optional
        The objective.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    xlim, ylim : pair of float, optional
        The window for the contours. By default it holds every path.
    equal : bool
        Give both axes of the contours one scale.
    legend : bool
        Put a legend above the axes.
    """
    ax = ax or plt.subplots()[1]
    runs = [(run.x, run.restarts, style) for run, style in _styled(results)]
    for x, _, style in runs:
        if x.shape[1] != 2:
            raise ValueError(f"{style['label']} has {x.shape[1]} variables; expected 2")
    if fun is not None:
        points = np.vstack([x for x, *_ in runs])
        points = points[np.isfinite(points).all(axis=1)]
        margin = 0.15 * (np.ptp(points, axis=0).max() or 1.0)
        across, up = zip(points.min(0) - margin, points.max(0) + margin, strict=True)
        contours(fun, xlim or across, ylim or up, ax=ax, equal=equal)
    for x, restarts, style in runs:
        steps = np.insert(x, restarts, np.nan, axis=0)  # No step leads to a restart.
        ax.plot(*steps.T, linewidth=1.3, markersize=3.5, **style)
        for k in restarts:
            ax.plot(*x[k - 1 : k + 1].T, **_RESTART)
        ax.plot(*x[0], "o", color=COLORS["black"], markerfacecolor="white", zorder=3)
    if any(restarts for _, restarts, _ in runs):
        ax.plot([], [], label="restart", **_RESTART | {"markevery": None})
    if legend:
        _legend_above(ax)
    return ax


def convergence(
    results: Results,
    *,
    solution: Any = None,
    minimum: float | None = None,
    ax: Axes | None = None,
    legend: bool = True,
) -> Axes:
    """Draw the progress of one or more runs on a logarithmic scale.

    Parameters
    ----------
    results : run, list of runs, or dict
        The runs, as for `paths`.
    solution : array_like, optional
        Draw the distance from this point.
    minimum : float, optional
        Draw the excess of f over this value. With neither, `optimality` is drawn.
    ax : Axes, optional
        Where to draw. By default, a new figure.
    legend : bool
        Put a legend above the axes.
    """
    if solution is not None and minimum is not None:
        raise ValueError("both solution and minimum were given; expected at most one")
    ax = ax or plt.subplots()[1]
    for history, style in _styled(results):
        k = list(range(len(history)))
        if solution is not None:
            x = history.x.reshape(len(history.kept), -1)
            k, errors = history.kept, np.linalg.norm(x - solution, axis=1)
            ax.set_ylabel(r"error $\|x_k - x^*\|$")
        elif minimum is not None:
            errors = np.abs(history.fun - minimum)
            ax.set_ylabel(r"error $|f(x_k) - f(x^*)|$")
        else:
            errors = history.optimality
            ax.set_ylabel("optimality residual")
        if len(errors) > 1 and np.isnan(errors).all():
            raise ValueError(
                f"{style['label']} has no such errors to draw; expected a solution, "
                "or a run that was given a residual"
            )
        errors = np.where(errors > 0, errors, np.nan)
        ax.plot(k, errors, markersize=3.5, markevery=1 + len(errors) // 40, **style)
    ax.set(yscale="log", xlabel="iteration $k$")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.grid(True)
    if legend:
        _legend_above(ax)
    return ax


def arrow(
    ax: Axes,
    tail: Any,
    vector: Any,
    *,
    color: str = COLORS["black"],
    label: str | None = None,
) -> None:
    """Draw `vector` from the point `tail`, with `label` just beyond its tip."""
    tail, vector = np.asarray(tail, dtype=float), np.asarray(vector, dtype=float)
    if not vector.any():
        return
    tip = tuple(tail + vector)
    shape = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "linewidth": 1.8}
    props = {"color": color, "mutation_scale": 13, **shape}
    drawn = ax.annotate("", tip, tuple(tail), arrowprops=props, annotation_clip=False)
    drawn.set_in_layout(False)
    assert drawn.arrow_patch is not None
    drawn.arrow_patch.set_clip_box(ax.bbox)
    if label:
        dx, dy = vector / np.hypot(*vector)
        ax.annotate(
            label,
            tip,
            (4 * dx, 4 * dy),
            textcoords="offset points",
            color=color,
            ha="left" if dx > 0.4 else "right" if dx < -0.4 else "center",
            va="bottom" if dy > 0.4 else "top" if dy < -0.4 else "center",
        )


def _styled(results: Any) -> Iterator[tuple[History, dict[str, Any]]]:
    """Each run's history with its label, its method's color, and a marker of its own.

    A list of iterates names no method, so its label decides its color. A further run
    of one color is dashed, and takes a color that no other run has.
    """
    if isinstance(results, Mapping):
        labeled = list(results.items())
    else:
        runs = [results] if isinstance(results, Result) else list(results)
        runs = [runs] if runs and isinstance(runs[0], Iterate) else runs
        labeled = [(getattr(r, "method", "path").replace("_", " "), r) for r in runs]
    hues = [color(getattr(run, "method", str(label))) for label, run in labeled]
    seen: Counter[str] = Counter()
    spare = (COLORS[name] for name in _SPARE if COLORS[name] not in hues)
    for (label, run), hue, marker in zip(labeled, hues, itertools.cycle("os^Dv<>p")):
        if not len(history := _history(run)):
            raise ValueError(
                f"{label} has no history; expected a run with history=True"
            )
        dashes = ["-", "--", ":", "-."][seen[hue] % 4]
        seen[hue] += 1
        hue = next(spare, hue) if seen[hue] > 1 else hue
        yield history, {"label": label, "color": hue, "marker": marker, "ls": dashes}


def _history(run: Run) -> History:
    return run.history if isinstance(run, Result) else history_of(run)


def _legend_above(ax: Axes) -> None:
    """A legend that cannot cover the data, in as many columns as fit."""
    labels = ax.get_legend_handles_labels()[1]
    inches = ax.get_position().width * ax.figure.bbox.width / ax.figure.dpi
    entry = 0.55 + 0.075 * max(map(len, labels), default=0)
    ax.legend(
        loc="lower center",
        bbox_to_anchor=(0.5, 1.08 if ax.get_title() else 1.0),
        ncols=max(1, int(inches / entry)),
        frameon=False,
        columnspacing=1.2,
    )


def ellipsoid_scene(
    ax: Axes | None = None,
    *,
    xlim: Limits = (-1.25, 1.5),
    ylim: Limits = (-0.9, 1.35),
    labels: bool = True,
) -> Axes:
    """Draw `problems.ellipsoid_projection`, ready for a method's path on top.

    The feasible set is shaded and the level curves of f are gray. A cross marks
    the target z = (1, 1), and a star the minimizer.

    Parameters
    ----------
    ax : Axes, optional
        Where to draw. By default, a new figure.
    xlim, ylim : pair of float
        The window.
    labels : bool
        Write the names of the two points beside them.

    Examples
    --------
    >>> from matplotlib.figure import Figure
    >>> ellipsoid_scene(Figure().subplots()).get_xlabel()
    '$x_1$'
    """
    problem = ellipsoid_projection()
    # One of the level curves touches the ellipse at the minimizer.
    radii = np.sqrt(problem.minimum) * np.arange(1, 21) / 2
    ax = contours(problem.fun, xlim, ylim, ax=ax, levels=list(radii**2))
    ax.fill(
        *problem.ellipsoid.boundary().T,
        facecolor=to_rgba(COLORS["sky"], 0.2),
        edgecolor=COLORS["black"],
        linewidth=1.2,
        zorder=0.8,
    )
    ink: dict[str, Any] = {"color": COLORS["black"], "zorder": 4}
    ax.plot(*problem.target, "x", markersize=7, markeredgewidth=1.6, **ink)
    ax.plot(*problem.solution, "*", markersize=10, markeredgewidth=0, **ink)
    if labels:
        for name, (x, y), offset in [
            ("$z$", problem.target, (6, 3)),
            ("$x^*$", problem.solution, (10, -3)),
        ]:
            ax.annotate(name, (x, y), offset, textcoords="offset points", **ink)
    return ax
