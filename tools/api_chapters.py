"""Lead from each entry of the API reference to the chapter that explains it."""

import ast
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from tools.notebooks import ROOT, chapters, read

# How many chapters are named for something that has no box.
MOST = 3


def name_chapters(
    app: Sphinx, kind: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    if kind in ("function", "class") and (numbers := chapters_of(name)):
        pages = [chapters()[n - 1].relative_to(ROOT).with_suffix("") for n in numbers]
        links = [
            f":doc:`Chapter {n} </{page.as_posix()}>`"
            for n, page in zip(numbers, pages, strict=True)
        ]
        after_summary = lines.index("") if "" in lines else len(lines)
        lines[after_summary:after_summary] = ["", f"In the book: {', '.join(links)}."]


def chapters_of(name: str) -> list[int]:
    """The chapters with a box for this name, or else the first few that use it."""
    index = (ROOT / "book/appendix/algorithms.md").read_text(encoding="utf-8")
    boxes = re.findall(rf"<(alg-\S+)>.*[<~]{re.escape(name)}[>`]", index)
    names = [(n, _names(path)) for n, path in enumerate(chapters(), 1)]
    boxed = [n for n, used in names if used.intersection(boxes)]
    return boxed or [n for n, used in names if name in used][:MOST]


@cache
def _names(chapter: Path) -> set[str]:
    """The labels of its boxes, and the full name of all that it takes from optlib."""
    cells = read(chapter).cells
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    labels = re.findall(r":label: (alg-\S+)", chapter.read_text(encoding="utf-8"))
    return {*labels, *_used(ast.parse(code))}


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
