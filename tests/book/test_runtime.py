"""The pages' Python is pinned, and a book that cannot fetch it still builds."""

import json
import os
import re
import shutil
import subprocess
import sys
import zipfile

import pytest
from bs4 import BeautifulSoup

from tests.book.test_build import NOTEBOOK, PAGE, build
from tools.try_it import runtime

EXPERIMENT = ":tags: [try-it]\nfrom optlib import plot\nplot.iterates([2.0, 1.5])"
ANSWER = "\n```{admonition} Answer\n:class: dropdown\n\nYes.\n```\n"


def test_every_file_is_pinned_by_its_hash_and_names_no_host():
    lock = (runtime.HERE / "package-lock.json").read_text(encoding="utf-8")
    packages = json.loads(lock)["packages"]
    wanted = json.loads((runtime.HERE / "package.json").read_bytes())["dependencies"]
    assert packages.pop("")["dependencies"] == wanted and '"resolved"' not in lock
    assert all(p["integrity"].startswith("sha512-") for p in packages.values())
    wheel = (runtime.HERE / "requirements.txt").read_text(encoding="utf-8")
    assert re.search(r"^numpy==[\d.]+ --hash=sha256:\w{64}$", wheel, re.M)


def test_the_pages_library_needs_nothing_that_it_lacks(tmp_path):
    runtime.write_library(archive := tmp_path / "library.zip")
    names = [n[:-3].replace("/", ".") for n in zipfile.ZipFile(archive).namelist()]
    code = f"import sys; sys.path.insert(0, {str(archive)!r}); "
    code += f"[__import__(name) for name in {names}]; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-Ic", code], text=True).split()
    assert "page.playground" in loaded
    assert not {"scipy", "matplotlib", "IPython", "optlib.core"} & set(loaded)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("npm", "says"),
    [(None, "npm is not on PATH"), ("echo no network >&2; exit 1", "no network")],
)
def test_without_npm_or_a_network_the_book_builds_and_says_so(
    project, monkeypatch, npm, says
):
    (tools := project / "bin").mkdir()
    (tools / "git").symlink_to(shutil.which("git"))
    if npm:
        (tools / "npm").write_text(f"#!/bin/sh\n{npm}\n")
        (tools / "npm").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tools}{os.pathsep}{os.path.dirname(sys.executable)}")
    (project / PAGE).write_text(NOTEBOOK % EXPERIMENT + ANSWER)
    outcome = build(project)
    assert outcome.returncode == 0 and says in outcome.stdout, outcome.stdout
    html = (project / "_build/html/book/page.html").read_bytes()
    page = BeautifulSoup(html, "html.parser")
    assert page.select_one(".try-it-code").text == EXPERIMENT.partition("\n")[2]
    assert len(page.select(".try-it img")) == 2
    assert not (project / "_build/html/_static/python").exists()
    assert not list((project / "_build" / "python").glob("*"))
