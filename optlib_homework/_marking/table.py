"""Write the marks as a CSV file in which text stays text."""

import csv
import os
import re
import shutil
from pathlib import Path
from typing import NamedTuple

LONGEST_REASON = 900
# Where the list separator is a semicolon, a spreadsheet begins a cell there too.
FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@＝＋－＠])')


class Mark(NamedTuple):
    submission: str
    problem: str
    passed: bool
    reason: str


def printable(text: str) -> str:
    """With escapes, such as \\x1b, for what a terminal or a table should not get."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _cell(text: str) -> str:
    return FORMULA.sub(r"\1'", printable(text))


def _draft(path: Path) -> Path:
    return path.with_name(f"{path.stem}.{os.getpid()}{path.suffix}")


def try_writing(path: Path) -> None:
    """Raise now the OSError that `write` would raise after the run."""
    if path.exists():
        if not path.is_file():
            raise OSError(0, "It is not a file")
        path.open("r+b").close()  # Windows refuses this while Excel has it open.
    _draft(path).touch(exist_ok=False)
    _draft(path).unlink()


def write(path: Path, marks: list[Mark], seed: int) -> None:
    """Write beside `path`, and replace it only with a whole table."""
    draft = _draft(path)
    try:
        # Excel needs the byte-order mark. A reader that does not expect one takes it
        # for a part of the first heading, so that column is one that nobody needs.
        with draft.open("w", encoding="utf-8-sig", newline="") as file:
            table = csv.writer(file)
            table.writerow(["row", *Mark._fields, "seed"])
            for row, (submission, problem, passed, reason) in enumerate(marks, 1):
                reason = _cell(" ".join(reason.split()))[:LONGEST_REASON]
                cells = [_cell(submission), problem, int(passed), reason]
                table.writerow([row, *cells, seed])
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
    except BaseException:
        draft.unlink(missing_ok=True)
        raise
    try:
        draft.replace(path)
    except OSError as error:
        raise OSError(f"{error.strerror}. The new marks are in {draft}") from error
