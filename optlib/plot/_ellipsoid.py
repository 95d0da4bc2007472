"""The picture on which the constrained methods are compared."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from optlib.plot._figures import Limits, contours
from optlib.plot._style import COLORS
from optlib.problems._ellipsoid import ellipsoid_projection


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
