"""Read a submission as a list of top-level statements, and run none of them."""

import __future__

import ast
import dis
import json
import re
import textwrap
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from types import CodeType

# A cell under any other cell magic is not Python, or keeps none of its names.
FOREIGN_CELL = re.compile(r"(?:\s|#.*\n)*%%(?!(?:time|capture|prun)\b)\w")
TIMED = re.compile(r"^(\s*(?:[\w, ]+=\s*)?)%time\s+")
MAGIC = re.compile(r"^(\s*)(?:[\w, ]+=\s*)?[%!].*")
BEGINS_STATEMENT = re.compile(r"(?!(?:else|elif|except|finally)\b)[^\s#)\]}]")
UNFINISHED = re.compile("never closed|unterminated triple|unexpected EOF")
LOADS = ("LOAD_NAME", "LOAD_GLOBAL")
MAIN = ("__name__ == '__main__'", "'__main__' == __name__")


class Unreadable(Exception):
    """Why a file yields no code, as a sentence."""


@dataclass(frozen=True)
class Statement:
    """One statement, and what it does with global names."""

    place: str
    code: str
    #: What it may bind. "*" stands for the names of ``from module import *``.
    binds: set[str]
    #: Whether an earlier value of those cannot outlast it.
    replaces: bool = False
    imports: bool = False
    #: What it changes in place, as in ``w[0] = 1`` and ``w.append(1)``.
    changes: set[str] = field(default_factory=set)
    #: What it reads as it runs, and what the functions in it read when they are called.
    reads: set[str] = field(default_factory=set)
    reads_later: set[str] = field(default_factory=set)


def read(path: Path) -> list[Statement]:
    """The statements of a script or a notebook, those that do not parse included."""
    try:
        text = _decode(path.read_bytes())
        cells = _cells(text) if path.suffix.lower() == ".ipynb" else [("", text)]
        with warnings.catch_warnings(action="ignore"):
            return [s for place, source in cells for s in _statements(place, source)]
    except OSError as error:
        raise Unreadable(f"The file cannot be read: {error.strerror}.") from error
    except (RecursionError, MemoryError) as error:
        raise Unreadable("The file is too large or too deeply nested.") from error


def _decode(data: bytes) -> str:
    try:
        return data.decode(json.detect_encoding(data))
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _cells(text: str) -> list[tuple[str, str]]:
    try:
        cells = [
            (f"cell {number}, ", "".join(cell.get("source") or ""))
            for number, cell in enumerate(json.loads(text)["cells"], 1)
            if cell.get("cell_type") == "code"
        ]
    except ValueError as error:
        raise Unreadable(f"The file is not a notebook: {error}.") from error
    except (KeyError, TypeError, AttributeError) as error:
        raise Unreadable("The file is not a notebook: it lists no cells.") from error
    return [
        (place, source) for place, source in cells if not FOREIGN_CELL.match(source)
    ]


def compiled(code: str, place: str) -> CodeType:
    """Annotations are left unevaluated, so they need no names."""
    return compile(code, place, "exec", __future__.annotations.compiler_flag)


def _statements(place: str, source: str) -> list[Statement]:
    lines = textwrap.dedent(re.sub(r"\r\n?", "\n", source)).split("\n")
    try:
        return _analyze_lines(place, lines, 0, len(lines))
    except (SyntaxError, ValueError):
        return list(_piece_by_piece(place, lines))


def _piece_by_piece(place: str, lines: list[str]) -> Iterator[Statement]:
    """Parse from one unindented line to the next, so that an error stays there."""
    cuts = [
        i
        for i in range(1, len(lines))
        if BEGINS_STATEMENT.match(lines[i]) and not _is_decorated(lines, i)
    ]
    start = 0
    while start < len(lines):
        ends = [i for i in cuts if i > start] + [len(lines)]
        for end in ends:  # A string or a bracket can reach past an unindented line.
            try:
                yield from _analyze_lines(place, lines, start, end)
                break
            except (SyntaxError, ValueError) as error:
                if end == len(lines) or not UNFINISHED.search(str(error)):
                    end = ends[0]
                    yield _broken(f"{place}line {start + 1}", lines[start:end])
                    break
        start = end


def _analyze_lines(
    place: str, lines: list[str], start: int, end: int
) -> list[Statement]:
    nodes = _simple(_parse(lines[start:end]))
    return [_analyze(f"{place}line {start + node.lineno}", node) for node in nodes]


def _is_decorated(lines: list[str], index: int) -> bool:
    above = (lines[i] for i in range(index - 1, -1, -1))
    return next(filter(BEGINS_STATEMENT.match, above), "").startswith("@")


def _parse(lines: list[str]) -> list[ast.stmt]:
    """Only a line that Python refuses is taken for a magic or a shell escape."""
    while True:
        try:
            return ast.parse("\n".join(lines) + "\n").body
        except SyntaxError as error:
            i = min(error.lineno or 1, len(lines)) - 1
            if not MAGIC.match(lines[i]):
                raise
            line, timed = TIMED.subn(r"\1", lines[i])
            lines[i] = line if timed else MAGIC.sub(r"\1pass", line)


def _simple(nodes: list[ast.stmt]) -> Iterator[ast.stmt]:
    """Open the main block and part the imports, so that each can be left out."""
    for node in nodes:
        if isinstance(node, ast.If) and ast.unparse(node.test) in MAIN:
            yield from _simple(node.body)
        elif isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                yield type(node)(**vars(node) | {"names": [alias]})
        else:
            yield node


def _broken(place: str, lines: list[str]) -> Statement:
    """It binds what it was meant to, so that its error is reported with that name."""
    code = "\n".join(lines)
    names = re.findall(r"^(?:(?:def|class)\s+|(?=\w+\s*=))(\w+)", code, re.M)
    return Statement(place, code, set(names))


def _analyze(place: str, node: ast.stmt) -> Statement:
    code = ast.unparse(node)
    program, parts = compiled(code, place), list(_outside_functions(node))
    binds = _operands(program, "STORE_NAME", "STORE_GLOBAL")
    binds |= {"*" for part in parts if isinstance(part, ast.alias) and part.name == "*"}
    if isinstance(node, ast.Import | ast.ImportFrom):
        # Both of scipy.linalg and scipy.sparse bind scipy, and both may be needed.
        replaces = node.names[0].name in binds or bool(node.names[0].asname)
        return Statement(place, code, binds, replaces, imports=True)
    # An assignment that calls something, such as input(), may fail.
    replaces = isinstance(node, ast.FunctionDef | ast.ClassDef) or (
        isinstance(node, ast.Assign) and not any(isinstance(p, ast.Call) for p in parts)
    )
    return Statement(
        place,
        code,
        binds,
        replaces,
        changes={name for part in parts if (name := _changed(part))},
        reads=_operands(program, *LOADS),
        reads_later=set(_inner_reads(program)),
    )


def _outside_functions(node: ast.AST) -> Iterator[ast.AST]:
    yield node
    if not isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Lambda):
        for child in ast.iter_child_nodes(node):
            yield from _outside_functions(child)


def _changed(node: ast.AST) -> str:
    """The name whose item or attribute is set here, or whose method is called."""
    match node:
        case (
            ast.Subscript(value=owner, ctx=ast.Store())
            | ast.Attribute(value=owner, ctx=ast.Store())
            | ast.Expr(value=ast.Call(func=ast.Attribute(value=owner)))
        ):
            while isinstance(owner, ast.Subscript | ast.Attribute):
                owner = owner.value
            return owner.id if isinstance(owner, ast.Name) else ""
    return ""


def _operands(program: CodeType, *operations: str) -> set[str]:
    """The compiler knows which names are global, so ask its output."""
    return {i.argval for i in dis.get_instructions(program) if i.opname in operations}


def _inner_reads(program: CodeType) -> Iterator[str]:
    for constant in program.co_consts:
        if isinstance(constant, CodeType):
            yield from _operands(constant, *LOADS)
            yield from _inner_reads(constant)
