"""The built wheel, outside the checkout, beside only the packages that it asks for."""

import re
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from tools.notebooks import ROOT

SOLVE = """
import optlib
from importlib.resources import files
assert optlib.minimize(lambda x: (x[0] - 2) ** 2, [0], bounds=(0, 1)).success
assert (files("optlib") / "py.typed").is_file()
assert optlib.problems.measured("engel")["income"].size == 235
assert len([*(files("optlib") / "problems" / "data").glob("LICENSE*")]) == 2
from optlib_homework import check
def shamanskii(*arguments):
    raise NotImplementedError
assert "not written yet" in check(shamanskii).message
try:
    import optlib.plot
except ImportError as error:
    print(error)
"""
MARK = """
import os, subprocess, sys
os.mkdir("class")
with open("class/a.py", "w") as file:
    file.write("def shamanskii(*arguments): raise NotImplementedError")
subprocess.run([sys.executable, "-E", "-S", "-m", "optlib_homework", "mark", "class"])
print(ascii(open("marks.csv", encoding="utf-8").read()))
"""
SLIDE = """
from optlib import plot
def draw(ax, k):
    ax.plot([0, k])
    return str(k)
box = plot.slider(draw, k=plot.Knob([1, 2], "k"), alt="A line")
picture, control, results = box.children
before = picture.children[1].value
control.value = 1
print(results.value, picture.children[1].value != before)
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    source = tmp_path_factory.mktemp("source")
    for folder in ("optlib", "optlib_homework", "tools"):
        shutil.copytree(ROOT / folder, source / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, source)
    code = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", code], cwd=source, check=True)
    return next(source.glob("dist/*.whl"))


def link_or_copy(source, target):
    try:
        target.symlink_to(source, source.is_dir())
    except OSError:  # Windows allows links only in its developer mode.
        (shutil.copytree if source.is_dir() else shutil.copy)(source, target)


def link_requirements(distribution, folder, extra=""):
    """Link in, from this environment, all that `distribution` needs and no more."""
    for needed in map(Requirement, distribution.requires or []):
        if not needed.marker or needed.marker.evaluate({"extra": extra}):
            found = metadata.distribution(needed.name)
            for top in {file.parts[0] for file in found.files} - {".."}:
                if not (folder / top).exists():
                    link_or_copy(found.locate_file(top), folder / top)
            link_requirements(found, folder)


def run_installed(wheel, folder, code, extra=""):
    zipfile.ZipFile(wheel).extractall(folder)
    assert not (folder / "tools").exists()
    link_requirements(
        metadata.Distribution.at(next(folder.glob("*-info"))), folder, extra
    )
    # Without site-packages, and with the current folder as the only other source.
    command = [sys.executable, "-E", "-S", "-c", code]
    return subprocess.check_output(command, cwd=folder, text=True)


def test_the_wheel_solves_a_problem_with_only_numpy_and_scipy(wheel, tmp_path):
    assert "optlib.plot needs" in run_installed(wheel, tmp_path, SOLVE)


def test_the_wheel_marks_a_class(wheel, tmp_path):
    assert "a.py,shamanskii,0,shamanskii is not written yet." in run_installed(
        wheel, tmp_path, MARK
    )


def test_the_plot_extra_draws_a_slider(wheel, tmp_path):
    assert run_installed(wheel, tmp_path, SLIDE, "plot").split() == ["2", "True"]


def test_the_wheel_declares_the_licenses_of_its_data(wheel):
    with zipfile.ZipFile(wheel) as archive:
        (name,) = (n for n in archive.namelist() if n.endswith("/METADATA"))
        declared = re.search(r"License-Expression: (.*)", archive.read(name).decode())[
            1
        ]
        credits = archive.read("optlib/problems/data/README.md").decode()
    assert set(declared.split()) == {
        "MIT",
        "AND",
        "Apache-2.0",
        "BSD-3-Clause",
        "CC0-1.0",
    }
    assert "Copyright 2010-2025 Google LLC" in credits
