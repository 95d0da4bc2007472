"""Show the source of the very function that runs, in a form that can be pasted."""

import ast
import html
import inspect
import re
import sys
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from optlib import algorithms
from optlib.plot._behind import BEHIND
from optlib.plot._display import Shown, mode

WIDTH, COMMENT_COLUMN = 88, 44
SMALL = algorithms.__name__
# The site adds a button of its own.
COPY = (
    '<button style="float:right" onclick="navigator.clipboard.writeText('
    "this.parentNode.nextSibling.textContent).then(() => this.textContent = 'Copied')"
    '">Copy</button>'
)


def listing(*functions: Callable[..., Any]) -> Shown:
    """The source code of `functions`, shown when it is the last line of a cell.

    For a solver, the algorithm behind it is shown. The caption names the file. The code
    comes with its imports, and without its decorators, its type annotations and all
    but the first line of each docstring.

    Examples
    --------
    >>> from optlib.algorithms.equations import successive_approximation
    >>> listing(successive_approximation)
    def successive_approximation(T, x):
        \"\"\"Apply T again and again.\"\"\"
        while True:
            x_next = T(x)  # 1. Apply T.
            yield x  # 2. The caller decides whether to stop.
            x = x_next
    """
    parts = [inspect.unwrap(part) for f in functions for part in _algorithms_of(f)]
    texts = [_source(part) for part in parts]
    imports = _imports(parts, texts)
    source = "\n\n\n".join([imports, *texts] if imports else texts)
    # The site colors code to suit its theme. A notebook needs the colors inline.
    live = mode() != "build"
    code = highlight(source, PythonLexer(), HtmlFormatter(noclasses=live))
    if live:
        style = "color:#222;background:#f8f8f8;white-space:pre;overflow-x:auto;"
        code = code.replace('<pre style="', f'<pre style="{style}')
    caption = "; ".join(_caption(*group) for group in groupby(parts, _file))
    if behind := [_public_name(f) for f in functions if _public_name(f) in BEHIND]:
        caption += ", the code behind " + ", ".join(map(_as_code, behind))
    return Shown(
        f'<div class="optlib-listing"><p>{caption}{COPY * live}</p>{code}</div>', source
    )


def _algorithms_of(function: Callable[..., Any]) -> list[Any]:
    if (names := BEHIND.get(_public_name(function))) is None:
        return [function]
    files = [getattr(algorithms, file) for file in algorithms.__all__]
    members = (pair for file in files for pair in inspect.getmembers(file, callable))
    return [*map(dict(members).get, names.split())]


def _public_name(function: Callable[..., Any]) -> str:
    """The name by which a user reaches it, such as linalg.jacobi."""
    package = function.__module__.split("._")[0].removeprefix("optlib.")
    return f"{package}.{function.__qualname__}"


def _as_code(name: str) -> str:
    return f"<code>{html.escape(name)}</code>"


def _file(part: Any) -> str:
    """The path of its file in the library, or "" for a function of the reader's."""
    ours = part.__module__.startswith("optlib.")
    return part.__module__.replace(".", "/") + ".py" if ours else ""


def _caption(file: str, parts: Iterable[Any]) -> str:
    """The names, and their file as a link to it or to the site's page of it."""
    first, *others = parts
    names = ", ".join(_as_code(part.__name__) for part in (first, *others))
    place, target = _as_code(file), f"../../{file}"
    if not file:
        return names
    if mode() == "build":
        target += f".html#L-{inspect.getsourcelines(first)[1]}"
    elif not Path(target).exists():  # The notebook is not in a checkout.
        return f"{names} in {place}"
    return f'{names} in <a href="{target}" title="The whole file">{place}</a>'


def _source(function: Callable[..., Any]) -> str:
    """The function's text, with bare signatures and its comments in a column."""
    text = textwrap.dedent(inspect.getsource(function))
    lines, tree = text.splitlines(), ast.parse(text)
    nodes = [
        n for n in ast.walk(tree) if isinstance(n, ast.FunctionDef | ast.AnnAssign)
    ]
    for node in sorted(nodes, key=lambda node: -node.lineno):
        indent, first = " " * node.col_offset, node.lineno - 1
        if isinstance(node, ast.AnnAssign):
            lines[first] = re.sub(r":.*? =", " =", lines[first], count=1)
            continue
        if summary := (ast.get_docstring(node) or "").partition("\n")[0]:
            doc = node.body[0]
            lines[doc.lineno - 1 : doc.end_lineno] = [f'{indent}    """{summary}"""']
        for argument in ast.walk(node.args):
            vars(argument)["annotation"] = None
        last = next(
            k for k in range(first, len(lines)) if _code(lines[k]).endswith(":")
        )
        comment = lines[last].removeprefix(_code(lines[last]))
        head = f"{indent}def {node.name}({ast.unparse(node.args)}):".replace("'", '"')
        head = textwrap.fill(head, WIDTH, subsequent_indent=" " * (head.index("(") + 1))
        top = min([first, *(decorator.lineno - 1 for decorator in node.decorator_list)])
        lines[top : last + 1] = [head + comment]
    return "\n".join(map(_aligned, lines))


def _code(line: str) -> str:
    return re.sub(r"(?<=\S)  # .*", "", line)


def _aligned(line: str) -> str:
    comment = line.removeprefix(code := _code(line))
    return (
        code.ljust(min(COMMENT_COLUMN, WIDTH - len(comment))) + comment
        if comment
        else line
    )


def _imports(parts: list[Any], texts: list[str]) -> str:
    """The statements that a fresh notebook needs before it can run the parts."""
    modules, names = set(), defaultdict(set)
    for part, text in zip(parts, texts, strict=True):
        nodes = list(ast.walk(ast.parse(text)))
        found = [n for n in nodes if isinstance(n, ast.Name)]
        own = {n.id for n in found if isinstance(n.ctx, ast.Store)}
        own |= {n.arg for n in nodes if isinstance(n, ast.arg)}
        scope = getattr(part, "__globals__", None) or vars(sys.modules[part.__module__])
        for name in {n.id for n in found} - own - {p.__name__ for p in parts}:
            thing = scope.get(name)
            if inspect.ismodule(thing) and thing.__name__ == f"{SMALL}.{name}":
                names[SMALL].add(name)
            elif inspect.ismodule(thing):
                alias = "" if thing.__name__ == name else f" as {name}"
                modules.add(f"import {thing.__name__}{alias}")
            elif callable(thing):
                home = getattr(thing, "__module__", "").split("._")[0]
                if getattr(sys.modules.get(home), name, None) is thing:
                    names[home].add(name)
    froms = [
        f"from {home} import {', '.join(sorted(names[home]))}" for home in sorted(names)
    ]
    return "\n".join([*sorted(modules), *froms])
