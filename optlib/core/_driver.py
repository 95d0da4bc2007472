"""The one loop that runs every method.

A method is a generator of iterates that knows nothing about stopping. A judge
knows what a solution looks like and nothing about the method. `drive` joins them,
does the restarts, and keeps the history, the limit on iterations and the best point.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from optlib.algorithms.basics import Iterates
from optlib.core._arrays import Vector
from optlib.core._checks import as_count, check_callable
from optlib.core._history import History, Iterate
from optlib.core._result import Result, Status

Callback: TypeAlias = Callable[[Vector], Any]

OUT_OF_ITERATIONS = (
    "Not converged after {} iterations. Raise maxiter, rescale the variables, or try "
    "another method."
)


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


class Restart(Stop):
    """A judge's advice to begin again from x. If that may not be, it ends the run."""

    def __init__(self, stop: Stop, x: Vector, reason: str) -> None:
        super().__init__(stop.status, stop.message)
        self.x, self.reason = x, reason


class Judge(ABC):
    """What counts as a solution of one kind of problem.

    It answers "go on", "restart here" or "stop", and changes nothing that a method
    reads.
    """

    #: True if a failed run should return its last point, and the judge keeps no other.
    #: Without a history the driver then has no need to copy the iterates.
    latest_is_best = False
    #: What to say when the method's generator comes to its end.
    exhausted = "The method can make no further progress."

    @abstractmethod
    def measure(self, point: Iterate) -> None:
        """Fill in `point.fun` and `point.optimality`."""

    @abstractmethod
    def verdict(self, point: Iterate) -> Stop | None:
        """End the run at `point`, or return None to go on."""

    def is_better(self, point: Iterate, best: Iterate) -> bool:
        """Whether a failed run should rather return `point` than `best`."""
        return self.latest_is_best or point.fun <= best.fun

    def review(self, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
        """Take a last look, when a run ends without this judge's verdict."""
        return best, stop

    def report(self, point: Iterate, stop: Stop) -> dict[str, Any]:
        """Further fields of the result: counts, multipliers, a bound, details."""
        return {}


class Run(NamedTuple):
    """A method that is ready to start, its judge, and the limits that suit them.

    `restart` gives the iterates from a point that the judge names, that point first.
    """

    iterates: Iterates
    judge: Judge
    maxiter: int
    restart: Callable[[Vector], Iterates] | None = None
    max_restarts: int = 0


# Overflow and NaN at trial points are expected, and are dealt with by value.
@np.errstate(all="ignore")
def drive(
    run: Run,
    name: str,
    *,
    maxiter: int | None = None,
    max_restarts: int | None = None,
    history: bool = True,
    callback: Callback | None = None,
) -> Result:
    """Run a method until its judge is satisfied, or it can do no more.

    The first iterate is the start. Only the judge can declare success.
    """
    iterates, judge, limit, restart, restarts = run
    limit = limit if maxiter is None else as_count("maxiter", maxiter)
    if max_restarts is not None:
        restarts = as_count("max_restarts", max_restarts)
    if callback is not None:
        check_callable("callback", callback)
    # A copy lets the method update its array in place.
    take = np.asarray if judge.latest_is_best and not history else np.array
    record, best, nit, interrupted, reason = History(), None, -1, False, ""
    while True:
        try:
            for step in iterates:
                if isinstance(step, Iterate):
                    point = Iterate(take(step.x, float), step.fun, **step.notes)
                else:
                    point = Iterate(take(step, float))
                nit += 1
                if reason:
                    point.notes["restart"], reason = reason, ""
                judge.measure(point)
                if history:
                    record._record(point)
                if best is None or judge.is_better(point, best):
                    best = point
                if callback is not None and nit:
                    interrupted = _stops(callback, point)
                if (stop := judge.verdict(point)) is not None:
                    point = point if stop.status is Status.CONVERGED else best
                    break
                if interrupted:
                    raise Stop(Status.INTERRUPTED, "The callback ended the run.")
                if nit >= limit:
                    raise Stop(Status.MAX_ITERATIONS, OUT_OF_ITERATIONS.format(limit))
            else:
                raise Stop(Status.STALLED, judge.exhausted)
        except Stop as failure:
            if best is None:
                raise ValueError(f"{name} could not start: {failure}") from None
            if failure.status is Status.CONVERGED:
                raise ValueError(f"{name} claimed success; only a judge may") from None
            point, stop = _last_look(judge, best, failure)
        may_go_on = restarts > 0 and nit < limit and not interrupted
        if not (restart and isinstance(stop, Restart) and may_go_on):
            break
        iterates, reason, restarts = restart(stop.x), stop.reason, restarts - 1
    fields = {"x": point.x.copy(), "fun": point.fun, "optimality": point.optimality}
    fields |= {"status": stop.status, "message": stop.message, "history": record}
    fields |= judge.report(point, stop)
    return Result(method=name, nit=nit, **fields)


def _last_look(judge: Judge, best: Iterate, stop: Stop) -> tuple[Iterate, Stop]:
    try:
        return judge.review(best, stop)
    except Stop as spent:  # The limit on calls leaves none for it.
        return best, spent


def _stops(callback: Callback, point: Iterate) -> bool:
    try:
        callback(point.x.copy())
    except StopIteration:
        return True
    return False
