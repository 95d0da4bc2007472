import shutil

import pytest

from tools.notebooks import ROOT


@pytest.fixture
def project(tmp_path):
    """A copy of the project whose book is one page."""
    for folder in ("optlib", "optlib_homework", "tools", "_static"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for file in ("_config.yml", "conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / file, tmp_path)
    (tmp_path / "_toc.yml").write_text("format: jb-article\nroot: book/page\n")
    (tmp_path / "book").mkdir()
    return tmp_path
