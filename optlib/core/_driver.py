"""The one loop that runs every method.

A method is a generator of iterates that knows nothing about stopping. A judge
knows what a solution looks like and nothing about the method. `drive` joins them,
and keeps the history, the limit on iterations and the best point.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import as_count, check_callable
from optlib.core._history import History, Iterate
from optlib.core._result import Result, Status

Iterates: TypeAlias = Iterator[Vector | Iterate]
Callback: TypeAlias = Callable[[Vector], Any]


class Stop(Exception):
    """The end of a run: its status, and a message that says what to try.

    A judge returns one. A method or a line search that cannot go on raises one.
    """

    def __init__(self, status: Status, message: str) -> None:
        super().__init__(status, message)
        self.status = status
        self.message = message

    def __str__(self) -> str:
        return self.message


class Judge(ABC):
    """What counts as a solution of one kind of problem."""

    #: True if a failed run should return its last point, and the judge keeps no other.
    #: Without a history the driver then has no need to copy the iterates.
    latest_is_best = False

    @abstractmethod
    def measure(self, point: Iterate) -> None:
        """Fill in `point.fun` and `point.optimality`."""

    @abstractmethod
    def verdict(self, point: Iterate) -> Stop | None:
        """End the run at `point`, or return None to go on."""

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        """Whether a failed run should rather return `point` than `best`."""
        return point.fun <= best.fun

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        """Take a last look, when a run ends without this judge's verdict."""
        return best, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        """Further fields of the result: counts, multipliers, a bound, details."""
        return {}


def drive(
    iterates: Iterates,
    judge: Judge,
    *,
    name: str,
    maxiter: int,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Run a method until its judge is satisfied, or it can do no more.

    The first iterate is the start. Only the judge can declare success.
    """
    maxiter = as_count("maxiter", maxiter)
    if callback is not None:
        check_callable("callback", callback)
    record = History()
    best: Iterate | None = None
    nit, latest = 0, judge.latest_is_best
    take = np.asarray if latest and not history else np.array
    # Overflow and NaN at trial points are expected, and are dealt with by value.
    with np.errstate(all="ignore"):
        try:
            for nit, step in enumerate(iterates):
                point = _as_iterate(step, take)
                judge.measure(point)
                if history:
                    record._record(point)
                if best is None or latest or judge.is_better(point, best):
                    best = point
                interrupted = callback is not None and nit and _stops(callback, point)
                stop = judge.verdict(point)
                if stop is not None:
                    break
                if interrupted:
                    raise Stop(Status.INTERRUPTED, "The callback ended the run.")
                if nit >= maxiter:
                    raise _out_of_iterations(maxiter)
            else:
                raise Stop(Status.STALLED, "The method can make no further progress.")
            if stop.status is not Status.CONVERGED:
                point = best
        except Stop as reason:
            if best is None:
                raise ValueError(f"{name} could not start: {reason}") from None
            if reason.status is Status.CONVERGED:
                raise ValueError(f"{name} claimed success; only a judge may") from None
            point, stop = judge.review(best, reason)
        fields = {"x": point.x.copy(), "fun": point.fun, "optimality": point.optimality}
        fields |= judge.report(point, stop)
    return Result(
        status=stop.status,
        message=stop.message,
        method=name,
        nit=nit,
        history=record,
        **fields,  # type: ignore[arg-type]
    )


def _as_iterate(step: Vector | Iterate, take: Callable[..., Vector]) -> Iterate:
    """A new `Iterate`. If `take` copies, the method may update its array in place."""
    if isinstance(step, Iterate):
        point = Iterate(take(step.x, float), step.fun)
        point.notes.update(step.notes)
        return point
    return Iterate(take(step, float))


def _stops(callback: Callback, point: Iterate) -> bool:
    try:
        callback(point.x.copy())
    except StopIteration:
        return True
    return False


def _out_of_iterations(maxiter: int) -> Stop:
    return Stop(
        Status.MAX_ITERATIONS,
        f"Not converged after {maxiter} iterations. Raise maxiter, rescale the "
        "variables, or try another method.",
    )
