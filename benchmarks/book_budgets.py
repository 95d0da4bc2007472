"""How long a reader and an author wait: sliders, chapters, builds and page sizes.

The builds run in a temporary copy of the project, so `_build` is left alone.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

import nbformat
from nbclient import NotebookClient

from benchmarks.report import Table, progress
from tools.execution import kernel_environment
from tools.notebooks import ROOT, chapters, read

# The last cell of each chapter moves every control through all its positions. It is a
# function, because the sliders read the chapter's own variables.
PROBE = """
def _probe():
    import json, resource, sys, time
    from ipywidgets import SelectionSlider, ToggleButtons
    from ipywidgets.widgets.widget import _instances

    elapsed = time.perf_counter() - _started
    redraws = []
    kinds = SelectionSlider, ToggleButtons
    for knob in [w for w in _instances.values() if isinstance(w, kinds)]:
        start, seconds = knob.value, []
        for position in [i for i in range(len(knob.options)) if i != start] + [start]:
            before = time.perf_counter()
            knob.value = position
            seconds.append(time.perf_counter() - before)
        redraws.append((knob.description, seconds))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    unit = 1 if sys.platform == "darwin" else 1024
    print(json.dumps([elapsed, peak * unit, redraws]))

_probe()
"""


@dataclass(frozen=True)
class Run:
    """One chapter in a live kernel, with the redraw times of each control."""

    number: int
    seconds: float
    memory: int
    redraws: list[tuple[str, list[float]]]


def run_live(number: int, path: Path) -> Run:
    notebook = read(path)
    first = nbformat.v4.new_code_cell("import time; _started = time.perf_counter()")
    notebook.cells = [first, *notebook.cells, nbformat.v4.new_code_cell(PROBE)]
    client = NotebookClient(notebook, timeout=600, extra_arguments=["--log-level=40"])
    client.execute(env=os.environ | kernel_environment("live", path))
    printed = "".join(output.text for output in notebook.cells[-1].outputs)
    return Run(number, *json.loads(printed))


def time_build(project: Path) -> float:
    program = Path(sys.executable).with_name("jupyter-book")
    start = time.perf_counter()
    command: list[Any] = [program, "build", ".", "-W"]
    subprocess.run(command, cwd=project, check=True, capture_output=True)
    return time.perf_counter() - start


def time_builds(edited: Path) -> tuple[float, float, int]:
    """A cold build, a rebuild after a new cell in `edited`, and the largest page."""
    with tempfile.TemporaryDirectory() as folder:
        project = Path(folder, "project")
        shutil.copytree(ROOT, project, ignore=shutil.ignore_patterns(".*", "_build"))
        cold = time_build(project)
        with (project / edited.relative_to(ROOT)).open("a", encoding="utf-8") as page:
            page.write("\n```{code-cell} ipython3\nedited = True\n```\n")
        again = time_build(project)
        built = (project / "_build" / "html").rglob("*.html")
        return cold, again, max(page.stat().st_size for page in built)


def tables() -> list[Table]:
    numbered = list(enumerate(chapters(), 1))
    runs = [run_live(*c) for c in progress("chapters", numbered, lambda c: c[1].stem)]
    by_time = sorted(runs, key=lambda run: run.seconds)
    slowest, typical = by_time[-1], by_time[len(runs) // 2]
    print("building the book twice", file=sys.stderr)
    cold, again, heaviest = time_builds(chapters()[typical.number - 1])
    controls = [
        (1e3 * median(seconds), 1e3 * max(seconds), run.number, label)
        for run in runs
        for label, seconds in run.redraws
    ]
    controls.sort(reverse=True)
    measured = [
        ("A redraw, typical control", median(c[0] for c in controls), 100, "ms"),
        ("A redraw, slowest control", controls[0][0], 100, "ms"),
        (f"A typical chapter ({typical.number}), live", typical.seconds, 10, "s"),
        (f"The slowest chapter ({slowest.number}), live", slowest.seconds, 10, "s"),
        ("The most memory of a kernel", max(r.memory for r in runs) / 1e6, 1000, "MB"),
        ("A cold build", cold, 300, "s"),
        (f"A rebuild after editing chapter {typical.number}", again, 20, "s"),
        ("The largest page", heaviest / 1e6, 1.5, "MB"),
    ]
    return [
        Table(
            "The book's budgets",
            ["Work", "Measured", "Budget", "Verdict"],
            [
                [work, f"{x:.3g} {unit}", f"{limit} {unit}", _verdict(x, limit)]
                for work, x, limit, unit in measured
            ],
            "A redraw is the kernel's time to solve, draw and encode one frame, as the "
            "median over a control's positions. A page's size includes its figures and "
            "frames, but not the scripts and fonts that all pages share.",
        ),
        Table(
            "The slowest sliders",
            ["Chapter", "Control", "Median redraw", "Slowest position"],
            [
                [str(number), label, f"{middle:.0f} ms", f"{worst:.0f} ms"]
                for middle, worst, number, label in controls[:5]
            ],
            f"Out of {len(controls)} controls. One that changes the background also "
            "draws that, on its first visit to each position.",
        ),
    ]


def _verdict(measured: float, budget: float) -> str:
    return "met" if measured <= budget else "**missed**"
