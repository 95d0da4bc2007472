"""Every theorem has its search for a counterexample."""

import re
from pathlib import Path

import pytest

from tools.notebooks import chapters


@pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)
def test_a_search_names_each_theorem(path):
    source = path.read_text(encoding="utf-8")
    labels = re.findall(r"\{prf:theorem\}.*\n:label: (\S+)", source)
    assert len(labels) == source.count("{prf:theorem}")
    tests = Path(__file__).with_name(f"test_{path.stem.replace('-', '_')}.py")
    code = tests.read_text(encoding="utf-8") if labels else ""
    assert [label for label in labels if label not in code] == []
