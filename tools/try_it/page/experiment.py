"""Run a reader's code, and gather what the page shows of it."""

import ast
import contextlib
import functools
import io
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

import numpy as np

from optlib import plot
from optlib.plot._sketch import Sketch

FILE = "<editor>"
# Characters, calls of plot.iterates, and lines of an error: what a page can still show.
MOST_PRINTED, MOST_SKETCHES, MOST_FRAMES = 20_000, 3, 4
CUT = "\n[The rest of the output is cut.]"
ONLY = (
    "The page has NumPy, optlib.algorithms and plot.iterates. For more, open the "
    "chapter as a notebook."
)


class Printed(io.TextIOBase):
    """Passes text on as it is written, so that it shows even if the code never ends."""

    def __init__(self, send: Callable[[str], object]) -> None:
        self.send, self.room = send, MOST_PRINTED

    def write(self, text: str) -> int:
        if self.room >= 0 and text:
            self.send(text[: self.room] + CUT * (len(text) > self.room))
            self.room -= len(text)
        return len(text)


def experiment(send: Callable[[str], object], code: str, book: str) -> dict[str, Any]:
    """The pictures, a line on the outcome, and any error with its line."""
    behind = _sketches_of(book) if code != book else []
    sketches: list[Sketch] = []
    blocks, error, line = [], "", 0

    def show(sketch: Sketch) -> None:
        others = behind[len(sketches) :]
        blocks.append(sketch.html(others[0] if others else None))
        sketches.append(sketch)

    try:
        execute(code, Printed(send), show)
    except BaseException as fault:  # SystemExit too must leave Python running.
        error, line = describe(fault, code)
    said = _steps(sketches[0]) if sketches else "Done. Nothing called plot.iterates."
    if sketches and behind:
        said += f" The book's code, in gray: {_steps(behind[0])}"
    return {"html": "".join(blocks), "said": said, "error": error, "line": line}


@functools.cache
def _sketches_of(code: str) -> list[Sketch]:
    sketches: list[Sketch] = []
    execute(code, io.StringIO(), sketches.append)
    return sketches


def _steps(sketch: Sketch) -> str:
    counts = [
        f"{run.label} {run.k[-1]:,} step{'s' * (int(run.k[-1]) != 1)}".strip()
        for run in sketch.runs[:10]
    ]
    return ", ".join(counts) + "."


def execute(code: str, out: Any, show: Callable[[Sketch], None]) -> dict[str, Any]:
    """Run the code as a notebook's cell, but from a clean slate. Gives its names."""
    calls = 0

    def iterates(*arguments: Any, **options: Any) -> None:
        nonlocal calls
        if (calls := calls + 1) <= MOST_SKETCHES:
            with _printing_to(Printed(len)):  # A print in f would come for every pixel.
                show(Sketch(*arguments, **options))
        elif calls == MOST_SKETCHES + 1:
            print(f"[Only the first {MOST_SKETCHES} calls of plot.iterates are drawn.]")

    names = {"__name__": "__main__", "input": _no_input}
    with _undone(), _printing_to(out):
        plot.iterates = iterates
        body = ast.parse(code, FILE).body
        last = [body.pop()] if body and isinstance(body[-1], ast.Expr) else []
        # Both are compiled before either runs. The last prints its value.
        first = compile(ast.Module(body, []), FILE, "exec")
        for part in (first, compile(ast.Interactive(last), FILE, "single")):
            exec(part, names)
    return names


def _no_input(prompt: str = "") -> NoReturn:
    raise RuntimeError("the page cannot answer input(). Put the value in the code")


@contextlib.contextmanager
def _printing_to(out: Any) -> Iterator[None]:
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(out):
        yield


@contextlib.contextmanager
def _undone() -> Iterator[None]:
    """Whatever one run sets, in the library or in NumPy's options, the next lacks."""
    ours = [m for name, m in sys.modules.items() if name.startswith("optlib.")]
    before = [(vars(module), dict(vars(module))) for module in ours]
    with np.printoptions(), np.errstate(), warnings.catch_warnings(action="default"):
        warnings.showwarning = _warn
        try:
            yield
        finally:
            for names, values in before:
                names.update(values)


def _warn(*warning: Any, **_: Any) -> None:
    message, category, filename, lineno = warning[:4]
    print(f"{f'Line {lineno}: ' * (filename == FILE)}{category.__name__}: {message}")


def describe(fault: BaseException, code: str) -> tuple[str, int]:
    """The fault after the reader's lines that led to it, and the last one's number."""
    frames = traceback.walk_tb(fault.__traceback__)
    numbers = [n for frame, n in frames if frame.f_code.co_filename == FILE]
    if isinstance(fault, SyntaxError) and fault.filename == FILE:
        numbers, message = [fault.lineno or 1], f"{type(fault).__name__}: {fault.msg}"
    else:
        vars(fault).pop("__notes__", None)  # Pyodide's tell how to install packages.
        parts = traceback.TracebackException.from_exception(fault)
        message = "".join(parts.format_exception_only()).strip()[:1000]
    if isinstance(fault, ImportError):  # Its message may end in a path of ours.
        message = f"{message.partition(' (/')[0]}\n{ONLY}"
    lines = dict(enumerate(code.split("\n"), 1))
    shown = list(dict.fromkeys(numbers))[-MOST_FRAMES:]
    places = [f"Line {n}:  {lines.get(n, '').strip()[:200]}\n" for n in shown]
    return "".join(places) + message, numbers[-1] if numbers else 0
