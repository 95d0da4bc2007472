"""Run a chapter's experiment with edits, here or in a page, and read its answer."""

import importlib
import io
import json
import re
from contextlib import contextmanager
from types import SimpleNamespace

import numpy as np
from playwright.sync_api import expect

from tests.examples.worked import Reader
from tools.notebooks import chapters
from tools.try_it.listings import cell_of
from tools.try_it.page.experiment import execute

EXPERIMENTS = {path.stem: path for path in chapters() if cell_of(path)}
FIELDS = ("k", "x", "fun", "error")
# Put before the reader's code, it leaves the runs where the test can find them.
PROBE = f"""\
import js, json, optlib.plot
from optlib.plot._sketch import Sketch
def _probe(*arguments, _draw=optlib.plot.iterates, **options):
    js.probed = json.dumps({{
        run.label: {{name: getattr(run, name).tolist() for name in {FIELDS}}}
        for run in Sketch(*arguments, **options).runs
    }})
    _draw(*arguments, **options)
optlib.plot.iterates = _probe
"""


def section(name):
    text = EXPERIMENTS[name].read_text(encoding="utf-8")
    return re.search(r"^## Try it\n(.*?)^## ", text, re.M | re.S)[1]


def edited(name, edits):
    """The cell, with each piece of old text replaced by the new that follows it."""
    code = cell_of(EXPERIMENTS[name])
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert code.count(old) == 1, f"{old!r} is not in the cell exactly once"
        code = code.replace(old, new)
    return code


def outcome(runs, printed):
    """The first run, with `runs` for all of them by label, and what was printed."""
    found = {}
    for label, run in runs.items():
        arrays = {field: np.array(run[field]) for field in FIELDS}
        found[label] = SimpleNamespace(**arrays, steps=int(arrays["k"][-1]))
    first = next(iter(found.values()))
    return SimpleNamespace(**vars(first), runs=found, printed=printed)


def in_cpython(code):
    sketches = []
    execute(code, printed := io.StringIO(), sketches.append)
    (sketch,) = sketches
    sketch.html()
    return outcome({run.label: vars(run) for run in sketch.runs}, printed.getvalue())


def write(page, code):
    """Replace all of the editor's text, as a reader who pastes."""
    if not page.locator(".cm-content").count():
        page.locator(".try-it-code pre").click()
    page.locator(".cm-content").focus()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(code)


def button(page, name):
    return page.locator(".try-it").get_by_role("button", name=name, exact=True)


def press(page, name):
    """Click a button, and wait for whatever it starts to end."""
    status = page.locator(".try-it [role=status]")
    status.evaluate("status => status.textContent = ''")
    button(page, name).click()
    expect(status).not_to_be_empty()
    expect(button(page, "Run")).to_be_enabled()
    return status.text_content()


def in_page(page, code):
    write(page, PROBE + code)
    press(page, "Run")
    assert not page.locator(".try-it-error").text_content()
    runs = json.loads(page.workers[-1].evaluate("probed"))
    return outcome(runs, page.locator(".try-it-printed").text_content())


def agree(one, other):
    """Whether all their runs have the same iterates, but for rounding."""
    return one.runs.keys() == other.runs.keys() and all(
        a.x.shape == b.x.shape and np.abs(a.x - b.x).max() <= 1e-6 * np.abs(a.x).max()
        for a, b in zip(one.runs.values(), other.runs.values(), strict=True)
    )


@contextmanager
def answer(name):
    """Gives `says`, as for a worked example. It must account for every number."""
    text = re.search(r"\} Answer\n:class: dropdown\n(.*?)```", section(name), re.S)[1]
    reader = Reader(text)
    yield reader.says
    reader.reach(len(reader.text))


def hold_to_its_answer(name, runner):
    """Run the chapter's `claims`. The first edit that it makes must change the run."""
    module = importlib.import_module(f"tests.experiments.{name.replace('-', '_')}")
    made = {}

    def run(*edits):
        made[edits] = runner(edited(name, edits))
        return made[edits]

    with answer(name) as says:
        module.claims(run, says)
    first_edit = next(edits for edits in made if edits)
    assert not agree(made[()], made[first_edit])
    return made[()]
