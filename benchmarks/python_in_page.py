"""How long a reader waits for an experiment, beside a bare start of Pyodide.

It reads the built book, so run `make book` first.
"""

import json
from pathlib import Path
from statistics import median

from playwright.sync_api import Page

from benchmarks.report import Table, progress
from tools.browser import chromium, open_page, serve, settle
from tools.notebooks import ROOT, chapters
from tools.try_it.listings import cell_of

SITE = ROOT / "_build" / "html"
LATER = 5
BARE = """async ([folder, wheel]) => {
  const start = performance.now();
  const code = `import { loadPyodide } from "${folder}pyodide.mjs";
    const pyodide = await loadPyodide({ packages: ["${folder}${wheel}"] });
    postMessage(pyodide.runPython("import numpy; numpy.__version__"));`;
  const address = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
  const worker = new Worker(address, { type: "module" });
  await new Promise((done) => (worker.onmessage = done));
  return (performance.now() - start) / 1000;
}"""
RUN = """async () => {
  const output = document.querySelector(".try-it .cell_output");
  const start = performance.now();
  const changed = new Promise((done) =>
    new MutationObserver(done).observe(output, { childList: true }));
  document.querySelector(".try-it [name=run]").click();
  await changed;
  await Promise.all([...output.querySelectorAll("img")].map((i) => i.decode()));
  return (performance.now() - start) / 1000;
}"""


def _visit(page: Page, address: str, chapter: Path) -> None:
    name = chapter.relative_to(ROOT).with_suffix(".html").as_posix()
    open_page(page, f"{address}/{name}")
    page.locator(".try-it-bar").scroll_into_view_if_needed()
    settle(page)


def _later(page: Page) -> float:
    """After an edit, so that the book's run is drawn behind."""
    page.locator(".cm-content").press("ControlOrMeta+End")
    page.keyboard.press("Space")
    return median(page.evaluate(RUN) for _ in range(LATER))


def tables() -> list[Table]:
    contents = json.loads((SITE / "_static/python/contents.json").read_bytes())
    wheel = next(name for name in contents["sizes"] if name.endswith(".whl"))
    numbered = [pair for pair in enumerate(chapters(), 1) if cell_of(pair[1])]
    bare, first, later = [], {}, {}
    with serve(SITE) as address, chromium() as browser:
        folder = f"{address}/_static/python/{contents['folder']}/"
        for number, chapter in progress("pages", numbered, lambda pair: pair[1].stem):
            with browser.new_page() as page:  # Each has an empty cache.
                _visit(page, address, chapter)
                bare.append(page.evaluate(BARE, [folder, wheel]))
            with browser.new_page() as page:
                _visit(page, address, chapter)
                first[number] = page.evaluate(RUN)
                later[number] = _later(page)
    start, rows = median(bare), []
    slow = [str(number) for number in later if later[number] > 0.05 * start]
    for name, seconds, target in [("First", first, 1.25), ("Later", later, 0.05)]:
        slowest = max(seconds, key=seconds.__getitem__)
        for which, took in [
            ("median", median(seconds.values())),
            (f"slowest ({slowest})", seconds[slowest]),
        ]:
            verdict = "met" if took <= target * start else "**missed**"
            figures = [f"{took:.3g} s", f"{took / start:.3f}", f"{target} or less"]
            rows.append([f"{name} run, {which}", *figures, verdict])
    return [
        Table(
            "An experiment, from Run to its pictures",
            ["Work", "Time", "Over a bare start", "Target", "Verdict"],
            rows,
            f"Over the {len(numbered)} chapters that have one, in Chromium, served "
            "from the same machine. A first run begins with an empty cache. A bare "
            "start loads Pyodide and imports NumPy, in a worker of the same page, and "
            f"its median is {start:.3g} s. A later run is the median of {LATER}. "
            f"The chapters whose later runs miss are: {', '.join(slow) or 'none'}.",
        )
    ]
