"""A function on a grid, and its level curves."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from optlib.algorithms.basics import Function, Matrix, Vector


def at_once(fun: Function, grid: Matrix) -> Matrix | None:
    """fun at every point, if one call with the whole grid gives that."""
    points = grid.reshape(2, -1).T
    try:
        values = np.asarray(fun(grid.copy()), dtype=float)
        spots = [np.ravel(fun(point.copy()))[0] for point in points[::5003]]
    except (ValueError, TypeError, IndexError, ArithmeticError):
        return None  # A real fault in fun is raised again, point by point.
    right = values.shape == grid.shape[1:] and np.allclose(
        values.flat[::5003], spots, atol=0, equal_nan=True
    )
    return values if right else None


def on_grid(fun: Function, grid: Matrix) -> Matrix:
    """fun at every point: in one call if it takes a whole grid, and else one by one."""
    if (values := at_once(fun, grid)) is not None:
        return values
    points = grid.reshape(2, -1).T
    return np.reshape([fun(point.copy()) for point in points], grid.shape[1:])


def spread_levels(values: Vector, count: int) -> Vector:
    """Heights that show a narrow valley as well as its walls."""
    ranks = (len(values) - 1) * np.linspace(0, 1, count + 2)[1:-1] ** 2
    return np.array(
        sorted({*np.interp(ranks, np.arange(len(values)), np.sort(values))})
    )


def level_curves(Z: Matrix, level: float) -> Iterator[Matrix]:
    """The curves Z = level by marching squares, as rows of (column, row) in Z.

    A square with a corner that is not finite is left out.
    """
    width = Z.shape[1]
    # A square is crossed if 1 to 3 of its corners are high. A 5 rules it out.
    high = np.where(np.isfinite(Z), level < Z, 5).astype(np.int8)
    count = high[:-1, :-1] + high[:-1, 1:] + high[1:, 1:] + high[1:, :-1]
    rows, columns = np.nonzero((count > 0) & (count < 4))
    a = (rows * width + columns)[:, None] + [0, 1, width + 1, width]  # The corners.
    b = np.roll(a, -1, axis=1)
    cut = (Z.flat[a] > level) != (Z.flat[b] > level)
    # A side is named by its two ends. A square has two or four sides that are cut.
    sides = (np.minimum(a, b) * np.int64(Z.size) + np.maximum(a, b))[cut]
    for chain in _chains(sides.reshape(-1, 2).tolist()):
        p, q = (end.astype(int) for end in np.divmod(chain, Z.size))
        t = ((level - Z.flat[p]) / (Z.flat[q] - Z.flat[p]))[:, None]
        start, end = (np.column_stack([i % width, i // width]) for i in (p, q))
        yield start + t * (end - start)


def _chains(links: list[list[int]]) -> Iterator[list[int]]:
    """Links joined end to end: first the open chains, and then the loops."""
    neighbors = defaultdict(list)
    for a, b in links:
        neighbors[a].append(b)
        neighbors[b].append(a)
    for start in sorted(neighbors, key=lambda node: len(neighbors[node])):
        chain = [node := start]
        while neighbors[node]:
            chain.append(node := neighbors[node].pop())
            neighbors[node].remove(chain[-2])
        if len(chain) > 1:
            yield chain
