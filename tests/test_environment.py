"""The environments of the book and of Binder, and the script that sets one up."""

import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from tools import environment
from tools.notebooks import ROOT


def lines(name):
    text = (ROOT / name).read_text(encoding="utf-8")
    return {line for line in text.splitlines() if not line.startswith("#")}


def test_binder_has_the_tested_versions_and_a_notebook_that_fits_its_jupyterlab():
    binder = lines("binder/requirements.txt")
    pins = dict(line.split("==") for line in binder - {"-e ."})
    assert "-e ." in binder and not pins.keys() & {"jupyter-book", "pytest"}
    assert binder - lines("requirements.txt") == {f"notebook=={pins['notebook']}"}
    # Notebook 7.x is built on JupyterLab 4.x.
    assert pins["notebook"].split(".")[1] == pins["jupyterlab"].split(".")[1]


def test_no_pin_refuses_a_python_of_the_range():
    pins = lines("requirements.txt")
    minors = range(environment.OLDEST[1], environment.NEWEST[1] + 1)
    for package in metadata.distributions():
        if f"{package.name}=={package.version}" in pins:
            accepted = SpecifierSet(package.metadata.get("Requires-Python", ""))
            assert all(f"3.{minor}.0" in accepted for minor in minors), package.name


def test_the_plot_extra_accepts_the_ipywidgets_of_colab():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    needs = map(Requirement, project["project"]["optional-dependencies"]["plot"])
    assert "7.7.1" in next(n.specifier for n in needs if n.name == "ipywidgets")


@pytest.mark.parametrize("version", [(3, 10, 13), (3, 15, 0)])
def test_another_python_gets_one_line_and_no_folder(version, tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
        patch.setattr(sys, "version_info", version)
        environment.main()
    (line,) = str(stop.value).splitlines()
    assert f"3.11 to 3.14, and this is 3.{version[1]}" in line
    assert not list(tmp_path.iterdir())


def test_an_environment_of_another_python_is_made_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    commands = []
    monkeypatch.setattr(subprocess, "call", lambda c, **_: commands.append(c) or 0)
    monkeypatch.setattr(environment, "is_usable", lambda python: False)
    assert environment.main() == 0
    assert "--clear" in commands[0] and "requirements.txt" in commands[1]


def test_only_this_version_of_python_is_usable(tmp_path, monkeypatch):
    assert environment.is_usable(Path(sys.executable))
    assert not environment.is_usable(tmp_path / "python")
    monkeypatch.setattr(sys, "version", "3.10.13")
    assert not environment.is_usable(Path(sys.executable))
