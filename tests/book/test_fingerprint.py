"""The build's cache follows whatever a page imports, and nothing else."""

import pytest

from tools.fingerprint import fingerprint
from tools.notebooks import ROOT, notebooks


@pytest.mark.parametrize(
    ("changed", "matters"),
    [
        ("first/__init__.py", True),
        ("first/data/table.csv", True),
        ("second.py", True),
        ("book/beside.py", True),
        ("unused.py", False),
        ("first/__pycache__/stale.pyc", False),
        ("book/page.md", False),  # The cache compares a page's own code.
    ],
)
def test_a_file_matters_if_a_page_reaches_it(tmp_path, changed, matters):
    texts = {
        "book/page.md": "import math, beside as b\nfrom first.inner import f\n",
        "first/__init__.py": "def f():\n    import second\n",
    }
    for name in {*texts, changed, "second.py", "book/beside.py"}:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(texts.get(name, ""))
    before = fingerprint([tmp_path / "book/page.md"], tmp_path)
    (tmp_path / changed).write_text(texts.get(changed, "") + "# changed\n")
    assert (fingerprint([tmp_path / "book/page.md"], tmp_path) != before) == matters


@pytest.fixture(scope="module")
def today():
    return fingerprint(notebooks())


@pytest.mark.parametrize(
    ("package", "matters"), [("autograd", True), ("contourpy", True), ("ruff", False)]
)
def test_a_version_matters_if_the_book_needs_it(
    today, tmp_path, monkeypatch, package, matters
):
    (record := tmp_path / f"{package}-0.dist-info").mkdir()
    (record / "METADATA").write_text(f"Name: {package}\nVersion: 0\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert (fingerprint(notebooks(), ROOT) != today) == matters
