import importlib

import pytest

from benchmarks.__main__ import APPENDIX, GROUPS, publish


@pytest.mark.parametrize("group", GROUPS)
def test_publishing_replaces_one_group_and_nothing_else(group, tmp_path):
    for name in GROUPS[group]:
        assert callable(importlib.import_module(f"benchmarks.{name}").tables)
    page, before = tmp_path / "page.md", APPENDIX.read_text(encoding="utf-8")
    page.write_text(before, encoding="utf-8")
    publish(group, "First.\n", page)
    publish(group, "Second.\n", page)
    head, tail = page.read_text(encoding="utf-8").split("\nSecond.\n\n")
    assert head.endswith(f"% begin {group}\n") and before.startswith(head)
    assert tail.startswith(f"% end {group}\n") and before.endswith(tail)
