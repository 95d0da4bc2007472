"""Each experiment holds the real listing, and its answer is what its edits give.

A chapter's file in this folder has `claims(run, says)`. The site's tests call it too,
with a `run` that types the edits into the page.
"""

import ast
import re
from pathlib import Path

import pytest

from tests.experiments.running import (
    EXPERIMENTS,
    hold_to_its_answer,
    in_cpython,
    section,
)
from tools.decimals import DECIMAL
from tools.try_it.listings import cell_of, listed

each = pytest.mark.parametrize("name", EXPERIMENTS)


def test_every_file_of_claims_has_its_chapter():
    files = {path.stem for path in Path(__file__).parent.glob("*.py")}
    others = {name for name in files if name.startswith(("test_", "running"))}
    assert files - others == {name.replace("-", "_") for name in EXPERIMENTS}


@each
def test_the_answer_holds(name):
    assert hold_to_its_answer(name, in_cpython).steps <= 500


@each
def test_the_cell_holds_the_listing_itself(name):
    pairs = listed(cell_of(EXPERIMENTS[name])).values()
    assert pairs
    for ours, real in pairs:
        assert ours == real, "run: python -m tools.try_it.listings"


@each
def test_the_cell_is_short_and_needs_only_what_the_page_has(name):
    code = cell_of(EXPERIMENTS[name])
    assert code.count("\n") < 64
    for line in re.findall(r"^(?:from|import) .*", code, re.M):
        allowed = r"(from|import) (numpy|math|itertools|functools|collections)\b.*"
        assert re.fullmatch(
            rf"{allowed}|from optlib( import plot|\.algorithms.*)", line
        )
    last = ast.parse(code).body[-1]
    assert ast.unparse(last).startswith("plot.iterates(")


@each
def test_a_question_comes_first_and_its_folded_answer_last(name):
    question, _, rest = section(name).partition("```{code-cell}")
    assert "?" in question and rest.count("```") == 3
    assert rest.endswith("\n```\n\n") and "\n```\n\n```{admonition} Answer\n" in rest
    text = EXPERIMENTS[name].read_text(encoding="utf-8")
    assert f"{rest}## What to remember\n" in text


@each
def test_a_decimal_in_the_question_is_set_by_the_cell_or_by_an_edit(name):
    claims = Path(__file__).with_name(f"{name.replace('-', '_')}.py")
    code = cell_of(EXPERIMENTS[name]) + claims.read_text(encoding="utf-8")
    asked = DECIMAL.findall(section(name).partition("```{code-cell}")[0])
    assert set(asked) <= set(DECIMAL.findall(code))
