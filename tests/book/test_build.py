"""A broken library cannot hide: not from nbval, and not behind the build's cache."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tools.notebooks import ROOT

pytestmark = pytest.mark.slow

PAGE = "book/page.md"
NOTEBOOK = """\
---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

# A page

```{code-cell} ipython3
%s
```
"""
FAILS_AT_ONE_POSITION = """\
from optlib import plot
plot.slider(lambda ax, k: f"{1 / (k - 2)}", k=plot.Knob(range(4), "k"), alt="")"""

MEETS_THE_OTHERS = """\
import pathlib, time
pathlib.Path("%d.running").touch()
while len(list(pathlib.Path().glob("*.running"))) < 8:
    time.sleep(0.1)"""
# Half of the 256, since a kernel's sockets take more files on macOS than on Linux.
ON_EIGHT_CORES = """\
import os, pathlib, resource
from tools.execution import fill_cache
resource.setrlimit(resource.RLIMIT_NOFILE, (128, 128))
os.cpu_count = lambda: 8
fill_cache(list(pathlib.Path("book").resolve().glob("*.md")), "cache", 200)"""


def run(project, program, *arguments):
    command = [Path(sys.executable).with_name(program), *arguments]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.run(command, cwd=project, errors="replace", **pipes)


def build(project):
    return run(project, "jupyter-book", "build", ".", "--warningiserror")


def break_newton(project):
    """Make Newton's steps a little short. It still converges, by other iterates."""
    path = project / "optlib" / "algorithms" / "equations.py"
    source = path.read_text(encoding="utf-8")
    assert source.count("x = x + a") == 1
    path.write_text(source.replace("x = x + a", "x = x + 0.99 * a"), encoding="utf-8")


def test_a_broken_algorithm_fails_its_chapter_in_nbval_and_in_the_build(project):
    shutil.copy(ROOT / "book" / "foundations" / "fixed-points.md", project / PAGE)
    break_newton(project)
    outcome = run(project, "pytest", "-x", PAGE)
    assert outcome.returncode == 1
    assert "AssertionError" in outcome.stdout and "== notes" in outcome.stdout
    outcome = build(project)
    assert outcome.returncode != 0 and "AssertionError" in outcome.stdout


def test_a_wrong_or_an_unchecked_number_in_the_prose_fails_its_chapter(project):
    text = (ROOT / "book/foundations/fixed-points.md").read_text(encoding="utf-8")
    text = text.replace("T_2' = 0.553", "T_2' = 0.554") + "\nThe root is 4.472.\n"
    (project / PAGE).write_text(text, encoding="utf-8")
    said = run(project, "pytest", "--skip-slow", PAGE).stdout
    assert "2 failed" in said
    assert "its 0.554 is 0.5527" in said and "No plot.says checks" in said


def test_the_build_reads_the_prose_too(project):
    code = 'from optlib import plot\nplot.says("A half is #", 1 / 2)'
    (project / PAGE).write_text(NOTEBOOK % code + "\nA half is 0.6.\n")
    outcome = build(project)
    assert outcome.returncode != 0 and "its 0.6 is 0.5" in outcome.stdout


def test_eight_kernels_at_once_keep_within_the_open_files_of_macos(project):
    pytest.importorskip("resource")
    for k in range(8):
        (project / "book" / f"{k}.md").write_text(NOTEBOOK % (MEETS_THE_OTHERS % k))
    outcome = run(project, "python", "-c", ON_EIGHT_CORES)
    assert outcome.returncode == 0, outcome.stdout


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has only TCP")
def test_no_kernel_listens_on_a_port_that_another_could_take(project):
    code = "import ipykernel\ninfo = ipykernel.get_connection_info(unpack=True)\n"
    (project / PAGE).write_text(NOTEBOOK % (code + 'assert info["transport"] == "ipc"'))
    for outcome in (run(project, "pytest", PAGE), build(project)):
        assert outcome.returncode == 0, outcome.stdout


def test_a_slider_that_fails_at_any_position_fails_the_tests_and_the_build(project):
    (project / PAGE).write_text(NOTEBOOK % FAILS_AT_ONE_POSITION)
    for outcome in (run(project, "pytest", PAGE), build(project)):
        assert outcome.returncode != 0 and "ZeroDivisionError" in outcome.stdout


def test_a_cached_page_runs_again_when_the_library_changes(project):
    code = "from optlib import roots\n"
    code += "roots.newton(lambda x: x - 1000, 0.0, jac=lambda x: 1).history.x[1]"
    (project / PAGE).write_text(NOTEBOOK % code)
    page = project / "_build" / "html" / "book" / "page.html"
    assert "executed page.md" in build(project).stdout
    assert "array([1000.])" in page.read_text(encoding="utf-8")
    assert "executed page.md" not in build(project).stdout
    break_newton(project)
    assert build(project).returncode == 0
    assert "array([990.])" in page.read_text(encoding="utf-8")


def test_a_cached_page_runs_again_when_another_import_changes(project):
    code = "from optlib_homework import check\nprint(check.__doc__)"
    (project / PAGE).write_text(NOTEBOOK % code)
    assert build(project).returncode == 0
    path = project / "optlib_homework" / "_check.py"
    source = path.read_text(encoding="utf-8")
    path.write_text(source.replace("Try a homework", "Try anew a"), encoding="utf-8")
    assert build(project).returncode == 0
    assert "Try anew a" in (project / "_build/html/book/page.html").read_text("utf-8")


def test_a_page_is_made_anew_but_not_run_again_when_the_extension_changes(project):
    (project / PAGE).write_text(NOTEBOOK % ":tags: [hide-cell]\nimport math")
    assert build(project).returncode == 0
    path = project / "tools" / "extension.py"
    source = path.read_text(encoding="utf-8")
    path.write_text(source.replace("Show the", "Unfold the"), encoding="utf-8")
    assert "executed page.md" not in build(project).stdout
    assert "Unfold the" in (project / "_build/html/book/page.html").read_text("utf-8")
