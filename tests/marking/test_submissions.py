"""Which code is taken from a submission, as students really hand them in."""

import json

import pytest

from optlib_homework._marking.reading import read
from optlib_homework._marking.slicing import needed
from tests.marking.classroom import (
    NEWTON,
    RIGHT,
    STUB,
    WRONG,
    first,
    hand_in,
    mark,
    notebook,
)

HELPED = RIGHT.replace("np.linalg.solve(H, jac(x))", "step(H, jac(x))")
STEP = "def step(H, g):\n    return np.linalg.solve(H, g)\n"
OTHER_STEP = "def step(H, g):\n    return g\n"
RENAMED = RIGHT.replace("def shamanskii", "def mine")
CHECK = "from optlib_homework import check\ncheck(shamanskii)\n"
LOOP = "while True:\n    x = k = 1\n"
INSTALL = "try:\n    import absent\nexcept ImportError:\n    %pip install absent\n"

PASS = {
    "plain.py": RIGHT,
    "deep/er/CAPITALS.PY": RIGHT,
    "CAPITALS.IPYNB": notebook(RIGHT),
    "bom.py": RIGHT.encode("utf-8-sig"),
    "bom.ipynb": notebook(RIGHT).encode("utf-8-sig"),
    "utf-16.py": RIGHT.encode("utf-16"),
    "windows.py": first("é = 1  # 5 €").replace("\n", "\r\n").encode("cp1252"),
    "source-as-text.ipynb": json.dumps(
        {"cells": [{"cell_type": "code", "source": RIGHT}]}
    ),
    "stub-above.ipynb": notebook(STUB, CHECK, RIGHT),
    "magics.ipynb": notebook("%matplotlib inline\n!echo it's\nnp?\n" + RIGHT),
    "timed-cell.ipynb": notebook("%%time\n" + RIGHT),
    "timed-lines.ipynb": notebook(
        "%time a = 1\nb = %time a + 1", first("assert b == 2")
    ),
    "foreign-cell.ipynb": notebook(RIGHT, "%%writefile draft.py\n" + WRONG),
    "modulo.ipynb": notebook("%ls\n" + RIGHT.replace("k % m", "(k\n% m)")),
    "install.ipynb": notebook(INSTALL + "    absent = 1", first("assert absent")),
    "indented.ipynb": notebook("  import numpy as np", NEWTON),
    "scratch.ipynb": notebook("1 / 0", "def (", LOOP, RIGHT, "exit()", "input()", LOOP),
    "asks.py": "m0 = 1\nm0 = int(input())\n" + first("assert m0 == 1"),
    "broken-draft.ipynb": notebook(RIGHT, "def shamanskii(jac:\n    pass"),
    "broken-neighbors.py": "def f(:\n  pass\ndef g():\nw = [1,\n2]\nv = 1 + \\\n2\n"
    + first('"""Text\nin the margin."""; assert w and v')
    + "def h():\n  return (1\nprint 'done'\n",
    "helper-below.ipynb": notebook(HELPED, CHECK, STEP),
    "helper-mended.ipynb": notebook(OTHER_STEP, HELPED, STEP),
    "helper-reused.ipynb": notebook(STEP, HELPED, CHECK, OTHER_STEP),
    "builtin-reused.py": first("sum([1])") + CHECK + "sum = 0\n",
    "comprehension.py": STEP + HELPED + "sizes = [step for step in (1, 2)]\n",
    "table.py": "w = []\nfor i in (1, 2):\n    w.append(i)\nw[0] = 5\n"
    + first("assert w == [5, 2]"),
    "lambda.py": RENAMED + "shamanskii = lambda *a: mine(*a)\n",
    "alias.py": STUB + RENAMED + "shamanskii = mine\n",
    "method.py": RENAMED
    + "class A:\n    def run(self, *a):\n        return mine(*a)\n"
    + "shamanskii = A().run\n",
    "decorated.py": "def (\ndef wrap(f):\n    return lambda *a: np.array(f(*a)[::-1])\n"
    + RIGHT.replace("def ", "@wrap\n# Backward.\ndef ").replace("(X)", "(X[::-1])"),
    "main.py": NEWTON
    + "if __name__ == '__main__':\n    import numpy as np\n    while True: pass\n",
    "imports.py": "import absent, scipy.linalg\nimport scipy.sparse\n"
    + "from math import *\n"
    + first("scipy.linalg.norm([pi]); display('λ')"),
}
FAIL = {
    "wrong.py": (WRONG, "fails on case 1"),
    "blank.py": (STUB, "not written yet"),
    "empty.py": ("", "shamanskii is not defined."),
    "stub-below.ipynb": (notebook(RIGHT, CHECK, STUB), "last is at cell 3, line 1"),
    "wrong-helper.py": (STEP + OTHER_STEP + HELPED, "fails on case 1"),
    "number.py": (RIGHT + "shamanskii = 3\n", "not defined as a function"),
    "syntax.py": (STUB + RIGHT.replace("0:", "0"), "line 4 raised SyntaxError"),
    "raises.py": (first("x = 1 / 0"), "x = 1 / 0"),
    "sibling.py": ("from plain import shamanskii", "No module named 'plain'"),
    "prose.ipynb": (notebook(RIGHT).replace('"code"', '"markdown"'), "not defined"),
    "cut-short.ipynb": (notebook(RIGHT)[:90], "not a notebook"),
    "other-json.ipynb": ("[1, 2]", "not a notebook"),
    "binary.py": (bytes(range(256)) * 4, "not defined"),
}
LITTER = [".ipynb_checkpoints/a.py", "__MACOSX/a.py", "deep/._a.py"]


@pytest.fixture(scope="module")
def marks(tmp_path_factory):
    files = PASS | {name: content for name, (content, _) in FAIL.items()}
    files |= dict.fromkeys(LITTER, RIGHT)
    table = mark(tmp_path_factory.mktemp("class"), files, "--seed", "1")
    return {submission: row for (submission, _), row in table.items()}


@pytest.mark.parametrize("name", PASS)
def test_a_right_answer_passes(marks, name):
    assert marks[name]["passed"] == "1", marks[name]["reason"]


@pytest.mark.parametrize("name", FAIL)
def test_any_other_fails_with_its_reason(marks, name):
    assert marks[name]["passed"] == "0" and FAIL[name][1] in marks[name]["reason"]


def test_litter_gets_no_row(marks):
    assert marks.keys() == PASS.keys() | FAIL.keys()


def test_only_what_the_answer_needs_is_taken(tmp_path):
    cells = [
        "import numpy as np, matplotlib\n!touch here\nnp.save('x', 1)",
        "step = slow()\nx = X = slow()\nunused = 1\nscale = 2",
        STEP.replace("g):", "g, a=scale):"),
        "scale = slow()",
        HELPED.partition("\n")[2] + CHECK,
    ]
    hand_in(tmp_path, {"a.ipynb": notebook(*cells)})
    taken = needed(read(tmp_path / "a.ipynb"), "shamanskii")
    assert [statement.code.split("\n")[0] for statement in taken] == [
        "import numpy as np",
        "scale = 2",
        "def step(H, g, a=scale):",
        "def shamanskii(jac, hess, x, m, steps):",
    ]
