"""A chapter and its download in a real JupyterLab, set up as Binder sets it up."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from optlib import plot, roots
from optlib.plot._cells import CHANGED
from optlib.plot._display import STILL
from tools.browser import PATIENCE
from tools.notebooks import ROOT, read
from tools.try_it.listings import cell_of

pytestmark = pytest.mark.slow

CHAPTER = "book/foundations/fixed-points.md"
DOWNLOAD = "download.ipynb"
# After a run, the MyST extension draws every text cell again, which closes what is open
# and moves what is below. The rounds wait for an idle browser, so they stretch with it.
SETTLED = """async () => {
  const notebook = document.querySelector(".jp-Notebook");
  let quiet = 0;
  const observer = new MutationObserver(() => { quiet = 0 });
  observer.observe(notebook, { childList: true, subtree: true });
  notebook.addEventListener("scroll", () => { quiet = 0 }, true);
  while (quiet++ < 10) {
    await new Promise((done) => setTimeout(() => requestIdleCallback(done), 100));
  }
  observer.disconnect();
}"""


@pytest.fixture(scope="module")
def lab(browser, built, tmp_path_factory):
    home = tmp_path_factory.mktemp("lab")
    copy = home / CHAPTER  # JupyterLab saves what it runs.
    copy.parent.mkdir(parents=True)
    copy.write_bytes((ROOT / CHAPTER).read_bytes())
    download = built / "_sources" / Path(CHAPTER).with_suffix(".ipynb")
    (home / DOWNLOAD).write_bytes(download.read_bytes())
    (home / "mine.py").write_text("x = 1\n")
    env = os.environ | {
        "HOME": str(home),
        "JUPYTER_RUNTIME_DIR": str(home / "runtime"),
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
    }
    for name in ("OPTLIB_NOTEBOOK", "PYTEST_CURRENT_TEST"):
        env.pop(name, None)
    subprocess.run(["bash", ROOT / "binder" / "postBuild"], env=env, check=True)
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--expose-app-in-browser"),
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=home, env=env) as server:
        try:
            info = _server_info(home / "runtime")
            page = browser.new_page(viewport={"width": 1300, "height": 16000})
            page.context.grant_permissions(["clipboard-read", "clipboard-write"])
            page.set_default_timeout(PATIENCE)
            page.goto(f"{info['url']}lab/tree/{CHAPTER}?token={info['token']}")
            page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
            run_all(page)
            yield page
        finally:
            server.terminate()


def run_all(page):
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(_ => 0)")
    output = page.locator(".jp-OutputArea-output")
    output.filter(has_text="the cycle starts at").wait_for()
    page.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    page.evaluate(SETTLED)


def eventually(attempt):
    """The first answer that is not empty."""
    deadline = time.monotonic() + PATIENCE / 1000
    while not (answer := attempt()):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return answer


def _server_info(runtime):
    """The server writes its page of welcome after this file is whole."""
    eventually(lambda: list(runtime.glob("jpserver-*-open.html")))
    return json.loads(next(runtime.glob("jpserver-*.json")).read_text())


def test_the_chapter_runs_without_errors(lab):
    assert lab.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0
    expect(lab.locator(".optlib-table").first).to_contain_text("4.47213595499958")
    assert lab.locator(".optlib-picture img").count() >= 3


def test_mathematics_theorems_and_exercises_are_rendered(lab):
    assert lab.locator(".jp-MarkdownCell .katex").count() > 100
    text = "\n".join(lab.locator(".jp-MarkdownCell .myst").all_inner_texts())
    assert "Banach" in text and "the cosine key" in text
    for raw in ("prf:", "{solution}", ":label:", "Unknown"):
        assert raw not in text
    assert "Run All Cells" in text


def test_equations_and_boxes_have_the_numbers_of_the_site(lab, built):
    page = (built / CHAPTER).with_suffix(".html").read_bytes()
    site = BeautifulSoup(page, "html.parser")
    text = "\n".join(lab.locator(".jp-MarkdownCell .myst").all_inner_texts())
    equations = [number.get_text().strip("#") for number in site.select(".eqno")]
    assert re.findall(r"^\([\d.]+\)$", text, re.M) == equations != []
    for box in site.select(".admonition-title > .caption-number"):
        assert " ".join(box.get_text().split()) in " ".join(text.split())


def test_a_solution_shows_nothing_until_it_is_opened(lab):
    notebook = lab.locator(".jp-Notebook")
    prose, code, output = "The cosine maps", "promised, expected =", "promised 107"
    assert not any(part in notebook.inner_text() for part in (prose, code, output))
    assert notebook.inner_text().count("# Your attempt.") == 5
    notebook.get_by_text("Solution to").first.click()
    notebook.get_by_text("Output of the solution").first.click()
    for part in (prose, output):
        expect(notebook).to_contain_text(part, use_inner_text=True)


def test_the_listing_shows_the_function(lab):
    expect(lab.locator(".optlib-listing").first).to_contain_text("x_next = T(x)")


def test_a_slider_is_live_and_redraws(lab):
    assert lab.locator(".optlib-slider").count() == 0
    widget = lab.locator(".widget-vbox").first
    picture = widget.locator("img").last
    *_, results, caption = widget.locator(".widget-html").all()
    expect(caption).to_contain_text("Newton's method")
    expect(results).to_contain_text("6 iterations")
    before = picture.screenshot()
    for _ in range(6):
        widget.locator(".noUi-handle").press("ArrowRight")
    expect(widget.locator(".widget-readout")).to_have_text("4")
    expect(results).to_contain_text("4 iterations")
    # The browser decodes the new frame a moment after the text arrives.
    assert eventually(lambda: picture.screenshot() != before)


def test_a_listing_can_be_copied_changed_and_run(lab):
    button = lab.locator(".optlib-listing button").first
    button.click()
    expect(button).to_have_text("Copied")
    copied = lab.evaluate("navigator.clipboard.readText()")
    assert copied.strip() == repr(plot.listing(roots.fixed_point))
    changed = copied.replace("x = x_next", "x = (x + x_next) / 2")
    changed += "steps = successive_approximation(lambda x: 20 / x, 1.0)\n"
    changed += "print('averaged:', [next(steps) for _ in range(8)][-1])"
    lab.evaluate("void jupyterapp.commands.execute('notebook:insert-cell-below')")
    lab.locator(".jp-Cell.jp-mod-active .cm-content").fill(changed)
    lab.keyboard.press("Control+Enter")
    output = lab.locator(".jp-Cell.jp-mod-active .jp-OutputArea-output")
    expect(output).to_contain_text("averaged: 4.4721359")


def test_the_experiment_is_a_plain_cell_that_can_be_edited(lab):
    cell = lab.locator(".jp-CodeCell").filter(has_text="plot.iterates(")
    expect(cell.locator("tbody tr").last).to_contain_text("20")
    code = cell_of(ROOT / CHAPTER)
    cell.locator(".cm-content").fill(code.replace("= T(x)  ", "= (x + T(x)) / 2"))
    lab.keyboard.press("Control+Enter")
    expect(cell.locator("tbody tr").last).to_contain_text("4.4721")
    drawn = "images => Promise.all(images.map((image) => image.decode()))"
    assert len(cell.locator(".optlib-iterates img").evaluate_all(drawn)) == 2
    cell.locator(".cm-content").fill(code)


def test_an_edit_gives_a_quiet_line_and_the_run_goes_on(lab):
    notes = lab.locator(".jp-OutputArea-output").filter(has_text=CHANGED)
    assert notes.count() == 0
    editor = lab.locator(".cm-content").filter(has_text="newton_path = run(")
    cells = read(ROOT / CHAPTER).cells
    (source,) = (cell.source for cell in cells if "newton_path = run(" in cell.source)
    editor.fill(source.replace("np.array([1.0])", "np.array([0.1])"))
    run_all(lab)
    expect(notes).to_have_count(2)
    assert lab.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0


def open_file(page, path):
    """Save and close the open file, in a way that raises no dialog, and open this."""
    page.evaluate(
        """async (path) => {
          const old = jupyterapp.shell.currentWidget;
          await old.context.save();
          old.dispose();
          await jupyterapp.commands.execute("docmanager:open", { path });
        }""",
        path,
    )
    page.wait_for_function(
        "path => jupyterapp.shell.currentWidget?.context?.path === path", arg=path
    )
    page.evaluate("jupyterapp.shell.currentWidget.context.ready")


def test_a_python_file_opens_as_text(lab):
    open_file(lab, "mine.py")
    expect(lab.locator(".jp-FileEditor")).to_contain_text("x = 1")


def test_a_download_folds_its_solutions_and_typesets_them(lab):
    open_file(lab, DOWNLOAD)
    notebook = lab.locator(".jp-Notebook:visible")
    expect(notebook).to_contain_text("Further reading")
    lab.evaluate(SETTLED)
    assert not re.search(r"^\(\d+\)$|The cosine maps", notebook.inner_text(), re.M)
    notebook.get_by_text("Solution to Exercise 4.1").click()
    solution = notebook.locator(".jp-MarkdownCell", has_text="Solution to Exercise 4.1")
    expect(solution.locator(".katex").first).to_be_visible()
    expect(solution).to_contain_text("The cosine maps", use_inner_text=True)


def test_a_notebook_that_is_saved_and_reopened_shows_a_picture_of_each_slider(lab):
    stills = lab.locator(".jp-Notebook:visible [class^=optlib-still]")
    lab.get_by_text("Python 3 (ipykernel) | Idle").wait_for()
    run_all(lab)
    expect(stills).to_have_count(2)
    expect(stills.first).to_be_hidden()
    open_file(lab, "mine.py")
    lab.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
    open_file(lab, DOWNLOAD)
    expect(stills.first.locator("img")).to_be_visible()
    expect(stills.first).to_contain_text(STILL)
