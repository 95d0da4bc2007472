"""Ready a page's formulas for Sphinx and for a narrow screen."""

import re
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx

from tools.plain_markdown import NUMBERED


def unwrap_equations(app: Sphinx, doctree: Any) -> None:
    """Sphinx numbers an equation that has a label, and wraps it by itself."""
    for formula in doctree.findall(nodes.math_block):
        formula[:] = [nodes.Text(NUMBERED.sub("", formula.astext()).strip())]


def keep_punctuation(app: Sphinx, doctree: Any) -> None:
    """A browser would break the line between a formula and its full stop."""
    for formula in list(doctree.findall(nodes.math)):
        line, place = formula.parent, formula.parent.index(formula)
        after = line[place + 1] if place + 1 < len(line) else None
        if isinstance(after, nodes.Text) and (marks := re.match(r"[.,:;?)]+", after)):
            both = nodes.inline(classes=["optlib-unbroken"])
            line[place : place + 2] = [both, nodes.Text(after[marks.end() :])]
            both += [formula, nodes.Text(marks[0])]
