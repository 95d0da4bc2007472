"""Every box has its example, every example has its test, and such a test can fail."""

import re
from pathlib import Path

import pytest

from tests.examples.worked import Reader, example, examples
from tools.notebooks import chapters

TEXT = r"""
Take $f(x) = 3x_1^2$, and follow steps 1 and 2.

1. $g_0 = (6, -\tfrac12)$, so $g_0^\top d < 0$.
2. $x_{10} = -1 + \frac{4}{3} = 0.33$.
"""


@pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)
def test_a_checked_example_follows_each_box(path):
    source = path.read_text(encoding="utf-8")
    boxes = set(re.findall(r":label: (alg-\S+)", source))
    assert boxes <= {found["box"] for found in examples().values()}
    labels = re.findall(r":label: (eg-\S+)", source)
    assert len(labels) == source.count("{prf:example}")
    tests = Path(__file__).with_name(f"test_{path.stem.replace('-', '_')}.py")
    code = tests.read_text(encoding="utf-8") if labels else ""
    assert [label for label in labels if f'example("{label}")' not in code] == []


def read_through(text):
    reader = Reader(text)
    reader.says("f(x) = 3x_1^2")
    reader.says("g_0 =", [6, -0.5])
    reader.says("x_{10} =", -1, 4 / 3, 1 / 3)
    reader.reach(len(reader.text))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("3x_1^2", "3x_1^4"),
        ("(6,", "(-6,"),
        ("(6,", "(6.2,"),
        (r"\tfrac12", r"\tfrac13"),
        ("0.33", "0.34"),
        ("0.33", "0"),
        ("< 0", "= -9 < 0"),
        ("0.33$", "0.33$, and $f = 7$"),
    ],
)
def test_a_wrong_or_unchecked_number_fails(old, new):
    read_through(TEXT)
    with pytest.raises(AssertionError):
        read_through(TEXT.replace(old, new))


def test_a_check_that_runs_no_listing_fails():
    text = examples()["eg-newton"]["text"]
    with (
        pytest.raises(AssertionError, match="did not run"),
        example("eg-newton") as says,
    ):
        says(text)
