"""Lead from each entry of the API reference to the chapter that explains it."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from sphinx.application import Sphinx

from tools.notebooks import ROOT, chapters, read

# How many chapters are named for something that has no box.
MOST = 3


def name_chapters(
    app: Sphinx, kind: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    if kind in ("function", "class") and (links := _links(name)):
        after_summary = lines.index("") if "" in lines else len(lines)
        lines[after_summary:after_summary] = ["", f"In the book: {', '.join(links)}."]


def _links(name: str) -> list[str]:
    """To the chapters with a box for this name, or else the first few that use it."""
    boxes = re.findall(rf"<(alg-\S+)>.*[<~]{re.escape(name)}[>`]", _index())
    boxed = [link for link, used in _names().items() if used.intersection(boxes)]
    return boxed or [link for link, used in _names().items() if name in used][:MOST]


@cache
def _index() -> str:
    return (ROOT / "book/appendix/algorithms.md").read_text(encoding="utf-8")


@cache
def _names() -> dict[str, set[str]]:
    """By each chapter's link: its boxes' labels, and all that it takes from optlib."""
    names = {}
    for number, path in enumerate(chapters(), 1):
        code = "\n".join(c.source for c in read(path).cells if c.cell_type == "code")
        labels = re.findall(r":label: (alg-\S+)", path.read_text(encoding="utf-8"))
        page = path.relative_to(ROOT).with_suffix("").as_posix()
        names[f":doc:`Chapter {number} </{page}>`"] = {*labels, *_used(ast.parse(code))}
    return names


def _used(tree: ast.AST) -> Iterator[str]:
    imported = {"optlib": "optlib"}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                imported[alias.asname or alias.name] = f"{node.module}.{alias.name}"
    yield from imported.values()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            first, _, rest = ast.unparse(node).partition(".")
            if first in imported:
                yield f"{imported[first]}.{rest}"
