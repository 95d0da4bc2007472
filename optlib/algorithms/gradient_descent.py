"""Steepest descent (Chapters 1 and 10)."""

from collections.abc import Iterator

from .basics import Iterate, Search, Smooth, Vector
from .line_search import exact


def steepest_descent(
    f: Smooth, x: Vector, *, search: Search = exact
) -> Iterator[Iterate]:
    """Search along the negative gradient, again and again."""
    yield Iterate(x)
    while True:
        d = -f.gradient(x)  # 1. The direction.
        a = search(f.along(x, d))  # 2. The step length.
        x = x + a * d  # 3. Move.
        yield Iterate(x, step=a)
