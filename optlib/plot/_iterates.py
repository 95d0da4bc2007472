"""A run at a glance, in a notebook."""

from typing import Any

from IPython.display import display

from optlib.algorithms.basics import FeasibleSet, Function
from optlib.plot._display import Shown
from optlib.plot._sketch import Sketch
from optlib.plot._sketch.axes import Limits


def iterates(
    runs: Any,
    f: Function | None = None,
    *,
    con: FeasibleSet | None = None,
    xlim: Limits | None = None,
    ylim: Limits | None = None,
    solution: Any = None,
    minimum: float | None = None,
) -> None:
    """Show a run's path, its convergence, and a table of its first and last iterates.

    This is the one function of `optlib.plot` that also runs in the book's pages.

    Parameters
    ----------
    runs : list, or dict of lists
        Points, or the iterates from `optlib.algorithms.basics.run`. The keys of a dict
        are the labels.
    f : callable, optional
        The objective. In one variable its graph is drawn, and in two its contours. In
        more, the picture shows the entries of the last iterate.
    con : FeasibleSet, optional
        In two variables, its inequalities shade it, and its equalities are curves.
    xlim, ylim : pair of float, optional
        What the first picture must hold. By default, every iterate.
    solution : array_like, optional
        Measure the error as the distance from this point.
    minimum : float, optional
        Measure it as the distance of f from this value. With neither, it is the
        residual that `run` was given, or else the length of each step.

    Examples
    --------
    >>> iterates([1.0, 1.5, 1.4], solution=2**0.5)
    k    x  ‖x − x*‖
    0    1   4.1e-01
    1  1.5   8.6e-02
    2  1.4   1.4e-02
    """
    window = {"xlim": xlim, "ylim": ylim}
    sketch = Sketch(runs, f, con=con, solution=solution, minimum=minimum, **window)
    display(Shown(sketch.html(), sketch.text()))
