"""The one loop that runs every method.

A method is a generator of iterates that knows nothing about stopping. A judge
knows what a solution looks like and nothing about the method. `drive` joins them,
does the restarts, and keeps the history, the limit on iterations and the best point.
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
    restart: Callable[[Vector], Iterates] | None = None,
    max_restarts: int = 0,
) -> Result:
    """Run a method until its judge is satisfied, or it can do no more.

    The first iterate is the start. Only the judge can declare success. `restart`
    gives the iterates from a point that the judge names, beginning with that point.
    """
    run = _Run(judge, name, as_count("maxiter", maxiter), history, callback)
    left = as_count("max_restarts", max_restarts)
    # Overflow and NaN at trial points are expected, and are dealt with by value.
    with np.errstate(all="ignore"):
        point, stop = run.follow(iterates)
        while restart and left and isinstance(stop, Restart) and run.may_go_on():
            left -= 1
            point, stop = run.follow(restart(stop.x), stop.reason)
        fields = {"x": point.x.copy(), "fun": point.fun, "optimality": point.optimality}
        fields |= judge.report(point, stop)
    return Result(
        status=stop.status,
        message=stop.message,
        method=name,
        nit=run.nit,
        history=run.record,
        **fields,  # type: ignore[arg-type]
    )


class _Run:
    """What lasts from one restart to the next."""

    def __init__(
        self,
        judge: Judge,
        name: str,
        maxiter: int,
        history: bool,
        callback: Callback | None,
    ) -> None:
        if callback is not None:
            check_callable("callback", callback)
        self.judge, self.name, self.maxiter = judge, name, maxiter
        self.history, self.callback = history, callback
        self.record, self.nit, self.interrupted = History(), -1, False
        self.best: Iterate | None = None

    def may_go_on(self) -> bool:
        return self.nit < self.maxiter and not self.interrupted

    def follow(self, iterates: Iterates, restart: str = "") -> tuple[Iterate, Stop]:
        """Take one generator to its end: the point to return, and why it ended."""
        judge, callback, latest = self.judge, self.callback, self.judge.latest_is_best
        take = np.asarray if latest and not self.history else np.array
        try:
            for step in iterates:
                point, self.nit = _as_iterate(step, take), self.nit + 1
                if restart:
                    point.notes["restart"], restart = restart, ""
                judge.measure(point)
                if self.history:
                    self.record._record(point)
                if self.best is None or latest or judge.is_better(point, self.best):
                    self.best = point
                if callback is not None and self.nit:
                    self.interrupted = _stops(callback, point)
                if (stop := judge.verdict(point)) is not None:
                    return point if stop.status is Status.CONVERGED else self.best, stop
                if self.interrupted:
                    raise Stop(Status.INTERRUPTED, "The callback ended the run.")
                if self.nit >= self.maxiter:
                    raise _out_of_iterations(self.maxiter)
            raise Stop(Status.STALLED, "The method can make no further progress.")
        except Stop as reason:
            if self.best is None:
                raise ValueError(f"{self.name} could not start: {reason}") from None
            if reason.status is Status.CONVERGED:
                message = f"{self.name} claimed success; only a judge may"
                raise ValueError(message) from None
            return judge.review(self.best, reason)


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
