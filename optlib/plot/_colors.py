"""The palette, and one color for each method."""

import re
from types import MappingProxyType
from typing import Any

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
