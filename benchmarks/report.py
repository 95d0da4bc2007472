"""What every benchmark shares: its table, its progress line and its stopwatch."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Table:
    """A titled table of text, with a note on how it was measured and what failed."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        grid = "\n".join("| " + " | ".join(line) + " |" for line in lines)
        return f"### {self.title}\n\n{grid}\n\n{self.note}".rstrip() + "\n"


def progress(
    label: str, items: Sequence[T], name: Callable[[T], str] = str
) -> Iterator[T]:
    """Yield each item, showing on standard error how far the run has come."""
    end = "\r" if sys.stderr.isatty() else "\n"
    for done, item in enumerate(items):
        line = f"{label} [{done + 1}/{len(items)}] {name(item)}"
        print(line.ljust(60), end=end, file=sys.stderr, flush=True)
        yield item


def race(*runners: Callable[[], object], rounds: int = 7) -> list[float]:
    """The least time in seconds of each runner, over rounds in which they alternate."""
    best = [float("inf")] * len(runners)
    for _ in range(rounds):
        for i, runner in enumerate(runners):
            start = time.perf_counter()
            runner()
            best[i] = min(best[i], time.perf_counter() - start)
    return best
