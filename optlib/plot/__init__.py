"""Figures, sliders, tables, listings and checks. Needs the `plot` extra."""

try:
    import ipywidgets  # noqa: F401
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError(
        f"optlib.plot needs {error.name}. From a checkout of the book, "
        'run: pip install ".[plot]"'
    ) from error
from optlib.plot._cells import checks, solution
from optlib.plot._colors import COLORS, color
from optlib.plot._display import show, table
from optlib.plot._figures import arrow, contours, convergence, ellipsoid_scene, paths
from optlib.plot._iterates import iterates
from optlib.plot._knobs import Knob, Point
from optlib.plot._listing import listing
from optlib.plot._prose import says
from optlib.plot._slider import slider
from optlib.plot._style import use_style

__all__ = [
    "COLORS",
    "Knob",
    "Point",
    "arrow",
    "checks",
    "color",
    "contours",
    "convergence",
    "ellipsoid_scene",
    "iterates",
    "listing",
    "paths",
    "says",
    "show",
    "slider",
    "solution",
    "table",
    "use_style",
]
