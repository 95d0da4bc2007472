"""Blocks that are strict in the build and the tests, and gentle with a reader."""

import html
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from IPython.display import display
from IPython.utils.capture import capture_output

from optlib.plot._display import Shown

CHANGED = "The text describes the original numbers, and this run differs from them."


def _is_strict() -> bool:
    """A kernel that nbval starts is strict, even outside the book's checkout."""
    usual = "test" if "PYTEST_CURRENT_TEST" in os.environ else "live"
    return os.environ.get("OPTLIB_NOTEBOOK", usual) in ("build", "test")


@contextmanager
def checks() -> Iterator[None]:
    """A block of assertions about the text, which a reader's edit may make false.

    A failure stops the build and the tests. A reader sees one line, and the run goes
    on. To make any run strict, set the variable OPTLIB_NOTEBOOK to "test".

    Examples
    --------
    >>> with checks():
    ...     assert round(20**0.5, 2) == 4.47
    """
    if _is_strict():
        yield
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception:
        display(Shown(f"<p><small><em>{CHANGED}</em></small></p>", CHANGED))


@contextmanager
def solution() -> Iterator[None]:
    """The code of a worked solution. A reader finds its output folded.

    Like `checks`, it stops the build and the tests if it fails, and not a reader.
    """
    if _is_strict():
        yield
        return
    with capture_output() as captured, checks():
        try:
            yield
        except Exception as error:
            if not isinstance(error, AssertionError):
                print(f"{type(error).__name__}: {error}")
            raise
    printed = captured.stdout + captured.stderr
    display(folded(printed, [output.data for output in captured.outputs]))


def folded(printed: str, shown: list[dict[str, str]]) -> Shown:
    """Printed text and then figures and tables, behind a line that opens them.

    JupyterLab unfolds a cell's output whenever it runs, so the fold is in the output.
    """
    parts = [{"text/plain": printed}, *shown] if printed else shown
    body = "".join(
        part.get("text/html") or f"<pre>{html.escape(part['text/plain'])}</pre>"
        for part in parts
    )
    style = "cursor:pointer;list-style:revert"  # The MyST extension hides the arrow.
    summary = f'<summary style="{style}">Output of the solution (click)</summary>'
    text = "\n".join(part["text/plain"].rstrip() for part in parts)
    return Shown(f"<details>{summary}{body}</details>", text)
