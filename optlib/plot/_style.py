"""One look for every figure."""

from typing import Any

import matplotlib as mpl
from cycler import cycler

from optlib.plot._colors import COLORS

STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 4.0),
    "figure.constrained_layout.use": True,
    "figure.constrained_layout.w_pad": 0.07,
    "figure.constrained_layout.h_pad": 0.06,
    "figure.facecolor": "white",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=list(COLORS.values())),
    "grid.color": "#E4E4E4",
    "lines.linewidth": 1.7,
    "lines.markersize": 4.5,
    "legend.fontsize": 10,
    "legend.framealpha": 0.92,
    "legend.edgecolor": "#DDDDDD",
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "mathtext.fontset": "dejavusans",
}


def use_style() -> None:
    """Give all later matplotlib figures the look of the book."""
    mpl.rcParams.update(STYLE)
