"""Sample submissions, and the command run on them as a lecturer runs it."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = [sys.executable, "-m", "optlib_homework", "mark"]
ENVIRONMENT = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}

STUB = "def shamanskii(jac, hess, x, m, steps):\n    raise NotImplementedError\n"
NEWTON = """\
def shamanskii(jac, hess, x, m, steps):
    X = [x]
    for k in range(steps):
        if k % m == 0:
            H = hess(x)
        x = x - np.linalg.solve(H, jac(x))
        X.append(x)
    return np.array(X)
"""
RIGHT = "import numpy as np\n" + NEWTON
WRONG = RIGHT.replace("x - np", "x + np")
LINES = """\
def nearest_to_lines(points, directions):
    units = [d / np.linalg.norm(d) for d in directions]
    P = [np.eye(len(u)) - np.outer(u, u) for u in units]
    return np.linalg.solve(sum(P), sum(A @ p for A, p in zip(P, points)))
"""


def first(line):
    """A right answer that begins with this line."""
    return RIGHT.replace("    X = [x]", f"    {line}\n    X = [x]")


def notebook(*sources):
    cells = [{"cell_type": "code", "source": s.splitlines(True)} for s in sources]
    return json.dumps({"cells": cells, "nbformat": 4})


def hand_in(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        data = content if isinstance(content, bytes) else content.encode()
        (folder / name).write_bytes(data)


def run(folder, *arguments):
    """The command, from within the folder."""
    return subprocess.run(
        [*COMMAND, *arguments],
        cwd=folder,
        env=ENVIRONMENT,
        capture_output=True,
        encoding="utf-8",
    )


def rows(folder):
    with (folder / "marks.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def mark(folder, files, *options):
    """The rows of the table, by submission and problem."""
    hand_in(folder, files)
    done = run(folder, ".", *options)
    assert done.returncode == 0 and not done.stderr, done.stderr
    return {(row["submission"], row["problem"]): row for row in rows(folder)}


def program(words):
    """The Python block of the lecturers' page that has these words."""
    page = (ROOT / "book/appendix/lecturers.md").read_text(encoding="utf-8")
    (found,) = (p for p in re.findall(r"```python\n(.*?)```", page, re.S) if words in p)
    return found
