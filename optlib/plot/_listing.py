"""Show the source of the very function that runs."""

import ast
import html
import inspect
import textwrap
from collections.abc import Callable
from typing import Any

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from optlib.core._method import algorithm_of
from optlib.plot._display import Shown
from optlib.plot._images import mode


def listing(*functions: Callable[..., Any]) -> Shown:
    """The source code of `functions`, shown when it is the last line of a cell.

    Each docstring is cut to its first line. For a function that only checks its
    input and hands over to an algorithm, the algorithm is shown.

    Examples
    --------
    >>> from optlib.roots import fixed_point
    >>> listing(fixed_point)
    def successive_approximation(T: VectorFunction, x: Vector) -> Iterates:
        \"\"\"Apply T again and again.\"\"\"
        while True:
            yield x
            x = T(x)
    """
    parts = [part for f in functions for part in algorithm_of(f)]
    source = "\n\n\n".join(_source(part) for part in parts)
    # The site colors code to suit its theme. A notebook needs the colors inline.
    formatter = HtmlFormatter(noclasses=mode() != "build", style="default")
    code = highlight(source, PythonLexer(), formatter)
    if mode() != "build":
        code = code.replace(
            '<pre style="', '<pre style="color:#222;background:#f8f8f8;'
        )
    names = ", ".join(f"<code>{html.escape(_public_name(f))}</code>" for f in functions)
    return Shown(
        f'<div class="optlib-listing"><p>The code behind {names}</p>{code}</div>',
        source,
    )


def _public_name(function: Callable[..., Any]) -> str:
    package = function.__module__.split("._")[0]
    return f"{package}.{function.__qualname__}".removeprefix("__main__.")


def _source(function: Callable[..., Any]) -> str:
    """The function's text, with only the summary line of each docstring."""
    text = textwrap.dedent(inspect.getsource(function))
    lines = text.splitlines()
    documented = [
        (node.body[0], summary.splitlines()[0])
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.FunctionDef | ast.ClassDef)
        and (summary := ast.get_docstring(node))
    ]
    for doc, summary in sorted(documented, key=lambda pair: -pair[0].lineno):
        short = " " * doc.col_offset + f'"""{summary}"""'
        lines[doc.lineno - 1 : doc.end_lineno] = [short]
    return "\n".join(lines)
