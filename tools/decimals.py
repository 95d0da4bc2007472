"""Find the decimals in a page's prose that its code neither checks nor sets."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TypeGuard

from optlib.plot._prose import find, plain
from tools.notebooks import read

DECIMAL = re.compile(r"(?<![\d.])\d+\.\d+(?!\.?\d)")
# Exercises and boxes set their own data. tests/examples checks the examples, and
# tests/experiments the section "Try it". The rest are not quantities.
NOT_COMPUTED = re.compile(
    r"^(`{3,})\{(?:exercise|prf:algorithm|prf:example)\}.*?^\1$"
    r"|^## Try it$.*?(?=^## )|§[\d.–]+|Python [\d.]+ to [\d.]+",
    re.M | re.S,
)


def unchecked(page: Path) -> list[str]:
    """Each decimal that is in no phrase of `plot.says`, and is no input of the code."""
    cells = read(page).cells
    markdown = "\n\n".join(c.source for c in cells if c.cell_type == "markdown")
    prose = plain(NOT_COMPUTED.sub("", markdown))
    code = [ast.parse(c.source) for c in cells if c.cell_type == "code"]
    inputs = {number for tree in code for number in _inputs(tree)}
    checked = {
        place
        for phrase in phrases(page)
        for match in find(phrase, prose)
        for group in range(1, len(match.groups()) + 1)
        for place in range(*match.span(group))
    }
    return [
        f"{match[0]} in “{prose[max(match.start() - 30, 0) : match.end() + 20]}”"
        for match in DECIMAL.finditer(prose)
        if match.start() not in checked and float(match[0]) not in inputs
    ]


def phrases(page: Path) -> list[str]:
    """What the page's calls of `plot.says` look for."""
    code = [ast.parse(c.source) for c in read(page).cells if c.cell_type == "code"]
    calls = [node for tree in code for node in ast.walk(tree) if _is_says(node)]
    return [ast.literal_eval(call.args[0]) for call in calls]


def without_says(code: str) -> str:
    """The code less its calls of `plot.says`, and the last names, set only for them."""
    lines = dict(enumerate(code.splitlines(), 1))
    at_the_end = True
    for node in reversed(ast.parse(code).body):
        says = isinstance(node, ast.Expr) and _is_says(node.value)
        at_the_end &= says or isinstance(node, ast.Assign)
        if says or at_the_end:
            for number in range(node.lineno, (node.end_lineno or node.lineno) + 1):
                del lines[number]
    return "\n".join(lines.values()).rstrip()


def _is_says(node: ast.AST) -> TypeGuard[ast.Call]:
    return isinstance(node, ast.Call) and ast.unparse(node.func) == "plot.says"


def _inputs(node: ast.AST) -> Iterator[float]:
    """The numbers that the code is given. Those in a check are results, not inputs."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        yield node.value
    elif not (isinstance(node, ast.Assert) or _is_says(node)):
        for child in ast.iter_child_nodes(node):
            yield from _inputs(child)
