"""One point of a run, and the record of all of them."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from optlib.algorithms.basics import Iterate
from optlib.core._arrays import Matrix, Vector

# A history holds at most this many bytes of arrays, beside its first and last iterate.
MOST_BYTES = 100_000_000


class History:
    """Every iterate of a run, from the start at index 0 to index `nit`.

    ``history.x``, ``history.fun`` and ``history.optimality`` are arrays with a row
    for each iterate. ``history[k]`` is the k-th `Iterate`. ``history["step"]``
    collects a note from the iterates that carry it. The driver's own note is
    ``"restart"``, the reason for each of the `restarts`.

    A history whose arrays pass 100 MB is thinned. It still has every iterate's numbers,
    but the points, and the notes that are arrays, only for the iterates in `kept`. To
    store them all, give the run a callback.
    """

    def __init__(self) -> None:
        self._points: list[Iterate] = []
        self._stride, self._bytes = 1, 0

    def _record(self, point: Iterate) -> None:
        """Keep `point`, safe from a method that later updates a note in place."""
        for name, note in point.notes.items():
            if isinstance(note, np.ndarray):
                point.notes[name] = note.copy()
        if (last := len(self) - 1) % self._stride:
            self._strip(last)
        self._points.append(point)
        self._bytes += _size(point)
        while self._bytes > MOST_BYTES and self._stride < len(self):
            for k in range(self._stride, len(self) - 1, 2 * self._stride):
                self._strip(k)
            self._stride *= 2

    def _strip(self, k: int) -> None:
        """Replace an iterate, which a judge may hold, by a copy without arrays."""
        old = self._points[k]
        notes = {name: note for name, note in old.notes.items() if np.isscalar(note)}
        self._points[k] = Iterate(np.empty(0), old.fun, **notes)
        self._points[k].optimality = old.optimality
        self._bytes -= _size(old)

    @property
    def kept(self) -> list[int]:
        """Each k that has a row in `x`: all of them, unless the history is thinned."""
        last = len(self) - 1
        return [k for k in range(last + 1) if k % self._stride == 0 or k == last]

    @property
    def x(self) -> Matrix:
        """The points, one in each row."""
        return np.array([self._points[k].x for k in self.kept])

    @property
    def fun(self) -> Vector:
        """The objective at each point."""
        return np.array([point.fun for point in self._points])

    @property
    def optimality(self) -> Vector:
        """`Result.optimality` at each point: ‖∇f‖₂ for an unconstrained method."""
        return np.array([point.optimality for point in self._points])

    @property
    def restarts(self) -> list[int]:
        """Each k at which the method was begun afresh, and so did not step there."""
        return [k for k, point in enumerate(self._points) if "restart" in point.notes]

    def steps_to(self, level: float) -> int | None:
        """The first k with optimality below `level`, or None if there is none."""
        below = np.flatnonzero(self.optimality < level)
        return int(below[0]) if below.size else None

    def __getitem__(self, key: int | slice | str) -> Any:
        if not isinstance(key, str):
            return self._points[key]
        if key in ("x", "fun", "optimality"):
            return getattr(self, key)
        notes = [point.notes[key] for point in self._points if key in point.notes]
        if not notes:
            raise KeyError(f"the history has no note {key!r}; it has {self._names()}")
        same_shape = len({np.shape(note) for note in notes}) == 1
        return np.array(notes) if same_shape else notes

    def _names(self) -> list[str]:
        return sorted({name for point in self._points for name in point.notes})

    def __iter__(self) -> Iterator[Iterate]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __repr__(self) -> str:
        thinned = f", thinned to {len(self.kept)} points" * (self._stride > 1)
        return f"History({len(self)} iterates{thinned}, notes={self._names()})"


def history_of(points: Iterable[Iterate]) -> History:
    """A history that holds these points."""
    history = History()
    history._points = list(points)
    return history


def _size(point: Iterate) -> int:
    return point.x.nbytes + sum(getattr(a, "nbytes", 0) for a in point.notes.values())
