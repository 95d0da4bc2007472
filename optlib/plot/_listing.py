"""Show the source of the very function that runs, in a form that can be pasted."""

import ast
import html
import inspect
import re
import sys
import textwrap
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from optlib.core._method import algorithm_of
from optlib.plot._display import Shown, mode

WIDTH, COMMENT_COLUMN = 88, 44
# The site adds a button of its own.
COPY = (
    '<button style="float:right" onclick="navigator.clipboard.writeText('
    "this.parentNode.nextSibling.textContent).then(() => this.textContent = 'Copied')"
    '">Copy</button>'
)


def listing(*functions: Callable[..., Any]) -> Shown:
    """The source code of `functions`, shown when it is the last line of a cell.

    For a function that only checks its input and hands over to an algorithm, the
    algorithm is shown. The code comes with its imports, and without its decorators,
    its type annotations and all but the first line of each docstring.

    Examples
    --------
    >>> from optlib.roots import fixed_point
    >>> listing(fixed_point)
    def successive_approximation(T, x):
        \"\"\"Apply T again and again.\"\"\"
        while True:
            x_next = T(x)  # 1. Apply T.
            yield x  # 2. The driver decides whether to stop.
            x = x_next
    """
    parts = [inspect.unwrap(part) for f in functions for part in algorithm_of(f)]
    texts = [_source(part) for part in parts]
    imports = _imports(parts, texts)
    source = "\n\n\n".join([imports, *texts] if imports else texts)
    # The site colors code to suit its theme. A notebook needs the colors inline.
    live = mode() != "build"
    code = highlight(source, PythonLexer(), HtmlFormatter(noclasses=live))
    if live:
        style = "color:#222;background:#f8f8f8;white-space:pre;overflow-x:auto;"
        code = code.replace('<pre style="', f'<pre style="{style}')
    caption = ", ".join(map(_link, parts))
    if behind := [_public_name(f) for f in functions if inspect.unwrap(f) not in parts]:
        caption += ": the code behind " + ", ".join(behind)
    return Shown(
        f'<div class="optlib-listing"><p>{caption}{COPY * live}</p>{code}</div>', source
    )


def _public_name(function: Callable[..., Any]) -> str:
    name = f"{function.__module__.split('._')[0]}.{function.__qualname__}"
    return f"<code>{html.escape(name.removeprefix('__main__.'))}</code>"


def _link(function: Any) -> str:
    """The function's name, as a link to its file or to the site's page of that file."""
    name = f"<code>{html.escape(function.__name__)}</code>"
    if not function.__module__.startswith("optlib."):
        return name
    code = function.__code__
    target = "../../" + function.__module__.replace(".", "/") + ".py"
    if mode() == "build":
        target += f".html#L-{code.co_firstlineno}"
    elif not Path(target).exists():  # The notebook is not in a checkout.
        return name
    return f'<a href="{target}" title="The whole source">{name}</a>'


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
        used = {n.id for n in ast.walk(ast.parse(text)) if isinstance(n, ast.Name)}
        for name in used - {*part.__code__.co_varnames, *(p.__name__ for p in parts)}:
            thing = part.__globals__.get(name)
            if inspect.ismodule(thing):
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
