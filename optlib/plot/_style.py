"""One look for every figure, and one color for each method."""

import re
from types import MappingProxyType
from typing import Any

import matplotlib as mpl
from cycler import cycler

#: Colors that a color-blind reader can tell apart (after Okabe and Ito).
COLORS = MappingProxyType(
    {
        "blue": "#0072B2",
        "red": "#D55E00",
        "green": "#009E73",
        "purple": "#CC79A7",
        "orange": "#E69F00",
        "sky": "#56B4E9",
        "black": "#222222",
        "brown": "#8C6D31",
        "gray": "#8A8A8A",
    }
)

# The first word found in a method's name decides its color. Methods that share one
# either never meet in a figure or are variants, told apart by their markers.
_METHOD_COLORS = {
    "trust": "green",
    "heavy": "orange",
    "nesterov": "green",
    "stochastic": "red",
    "adam": "purple",
    "lbfgs": "sky",
    "bfgs": "green",
    "dfp": "orange",
    "broyden": "brown",
    "rank_one": "black",
    "steepest": "blue",
    "gauss_newton": "orange",
    "levenberg": "brown",
    "newton": "red",
    "conjugate": "purple",
    "cg": "purple",
    "partan": "brown",
    "nelder": "black",
    "coordinate": "sky",
    "sqp": "red",
    "augmented": "green",
    "penalty": "orange",
    "barrier": "purple",
    "interior": "purple",
    "projection": "blue",
    "feasible": "brown",
    "simplex": "orange",
    "active": "green",
    "kelley": "orange",
    "ellipsoid": "sky",
}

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


def color(method: Any) -> str:
    """The color that the book gives to a method, a result or a method's name.

    Examples
    --------
    >>> color("steepest descent") == COLORS["blue"]
    True
    """
    name = getattr(method, "method", getattr(method, "__name__", method))
    name = name.lower().replace("l-bfgs", "lbfgs")
    name = re.sub("[-– ]", "_", name)
    found = (hue for word, hue in _METHOD_COLORS.items() if word in name)
    return COLORS[next(found, "black")]
