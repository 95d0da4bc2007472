"""The book's listings as a reader gets them: text, pasted into an empty notebook."""

import ast
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from optlib import plot
from tools.notebooks import chapters, read


class Listing(NamedTuple):
    chapter: str
    text: str
    before: str  # The Markdown of the chapter up to here.

    @property
    def functions(self):
        kinds = ast.FunctionDef | ast.ClassDef
        return [node for node in ast.parse(self.text).body if isinstance(node, kinds)]


@cache
def listings():
    """Run only the imports and the calls of `plot.listing` of each chapter."""
    found = []
    for path in chapters():
        names, prose = {"plot": plot}, ""
        for cell in read(path).cells:
            if cell.cell_type != "code":
                prose += cell.source + "\n"
                continue
            for node in ast.parse(cell.source).body:
                code = ast.unparse(node)
                if isinstance(node, ast.Import | ast.ImportFrom):
                    exec(code, names)
                elif code.startswith("plot.listing("):
                    found.append(Listing(path.stem, repr(eval(code, names)), prose))
    return found


def first(steps, count):
    """The first points that a pasted generator yields."""
    points = (np.array(getattr(step, "x", step)) for step in islice(steps, count))
    return np.array([point.ravel() for point in points])
