"""Copy the listings into the experiments' cells: `python -m tools.try_it.listings`.

A reader edits the cell, in the page or in a notebook, so the code must stand in it.
"""

import ast
import re
from pathlib import Path

from optlib import plot
from tools.notebooks import chapters
from tools.released import algorithms

CELL = re.compile(r"^:tags: \[try-it\]\n\n(.*?)\n```$", re.M | re.S)


def cell_of(chapter: Path) -> str:
    """The code of the chapter's experiment, or "" if it has none."""
    found = CELL.search(chapter.read_text(encoding="utf-8"))
    return found[1] if found else ""


def listed(code: str) -> dict[str, tuple[str, str]]:
    """For each definition that is named as an algorithm, its text and the library's."""
    library = {name.rpartition(".")[2]: f for name, f in algorithms().items()}
    return {
        name: (text, definitions(plot.listing(library[name]).text)[name])
        for name, text in definitions(code).items()
        if name in library
    }


def definitions(code: str) -> dict[str, str]:
    """The text of each function and class, by its name."""
    lines = code.split("\n")
    return {
        node.name: "\n".join(lines[node.lineno - 1 : node.end_lineno])
        for node in ast.parse(code).body
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
    }


def renew(chapter: Path) -> None:
    code = renewed = cell_of(chapter)
    for old, new in listed(code).values():
        renewed = renewed.replace(old, new)
    if renewed != code:
        text = chapter.read_text(encoding="utf-8").replace(code, renewed)
        chapter.write_text(text, encoding="utf-8")
        print("renewed", chapter.name)


if __name__ == "__main__":
    for path in chapters():
        renew(path)
