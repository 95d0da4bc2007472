"""What the page's Python makes of a reader's code. tests/site tries it in a page."""

import numpy as np
import pytest

from optlib import plot
from optlib.algorithms import basics
from tools.try_it.page.experiment import CUT, MOST_PRINTED, experiment

BOOK = "from optlib import plot\nplot.iterates([3.0, 2.0, 1.5])"


def answer(code):
    printed = []
    return experiment(printed.append, code, BOOK) | {"printed": "".join(printed)}


@pytest.mark.parametrize(
    ("code", "line", "error"),
    [
        ("x = 1\ny = (2,\n", 2, "Line 2:  y = (2,\nSyntaxError: '(' was never closed"),
        (
            "print(1)\nreturn",
            2,
            "Line 2:  return\nSyntaxError: 'return' outside function",
        ),
        ("raise SystemExit(3)", 1, "Line 1:  raise SystemExit(3)\nSystemExit: 3"),
        (
            "from optlib.algorithms.basics import *\ndef f(x):\n    return x[5]\n"
            "Smooth(f).gradient([1.0])",
            3,
            "Line 4:  Smooth(f).gradient([1.0])\nLine 3:  return x[5]\n"
            "IndexError: list index out of range",
        ),
    ],
)
def test_an_error_shows_the_readers_lines_and_none_of_ours(code, line, error):
    found = answer(code)
    assert (found["line"], found["error"], found["printed"]) == (line, error, "")


@pytest.mark.parametrize(
    ("code", "says"),
    [
        ("input('n? ')", "cannot answer input()"),
        ("def f(): f()\nf()", "RecursionError"),
        ("from optlib import nothing", "The page has NumPy"),
        ("raise ValueError('x' * 10**6)", "ValueError: xxx"),
        ("x = '\0'", "null bytes"),
        ("from optlib import plot\nplot.iterates(iter([1]))", "such as run(...)"),
    ],
)
def test_an_error_is_short_and_has_no_path(code, says):
    error = answer(code)["error"]
    assert says in error and len(error) < 1200 and ".py" not in error


def test_a_flood_is_cut_and_the_run_goes_on():
    found = answer(f"for k in range(10**5): print(k)\n{BOOK}")
    assert len(found["printed"]) == MOST_PRINTED + len(CUT) and found["html"]
    many = answer(f"{BOOK}\nfor k in range(1000): plot.iterates([1.0])")
    assert many["html"].count("<table") == 3 and "first 3" in many["printed"]


def test_a_print_in_f_comes_only_for_the_readers_own_calls():
    code = "def f(x):\n    print('f')\n    return x[0] * x[1]\nf([1, 2])\n"
    found = answer(f"from optlib import plot\n{code}plot.iterates([[0, 0], [1, 1]], f)")
    assert found["printed"] == "f\n" and found["html"]


def test_a_last_value_and_a_warning_are_printed():
    found = answer("import numpy as np\nx = np.ones(1) / 0\nx")
    assert found["printed"] == (
        "Line 2: RuntimeWarning: divide by zero encountered in divide\narray([inf])\n"
    )


def test_one_run_leaves_nothing_for_the_next():
    before = basics.run, plot.iterates, np.get_printoptions(), np.geterr()
    spoil = "import numpy as np\nfrom optlib.algorithms import basics\nbasics.run = 1\n"
    answer(f"{spoil}np.set_printoptions(precision=1)\nnp.seterr('raise')\nmine = 1")
    assert (basics.run, plot.iterates, np.get_printoptions(), np.geterr()) == before
    assert "NameError" in answer("mine")["error"]


def test_only_an_edit_has_the_books_run_behind_it():
    assert answer(BOOK)["said"] == "2 steps."
    found = answer(BOOK.replace(", 1.5", ""))
    assert found["said"] == "1 step. The book's code, in gray: 2 steps."
    assert "the book" in found["html"] and "book" not in answer(BOOK)["html"]
