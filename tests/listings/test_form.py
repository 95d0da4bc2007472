"""A listing is short, is numbered like its box, and holds nothing that is not shown."""

import ast
import builtins
import inspect
import re
import sys

import pytest

from tests.listings.pasting import listings
from tools.notebooks import ROOT
from tools.released import algorithms

every_listing = pytest.mark.parametrize(
    "listing", listings(), ids=lambda it: f"{it.chapter}-{it.functions[-1].name}"
)


def test_the_book_has_its_listings():
    pages = (path.read_text(encoding="utf-8") for path in ROOT.glob("book/*/*.md"))
    assert len(listings()) == sum(page.count("plot.listing(") for page in pages) > 50


@every_listing
def test_it_is_short_and_has_no_checks_and_no_private_names(listing):
    nodes = list(ast.walk(ast.parse(listing.text)))
    functions = [node for node in nodes if isinstance(node, ast.FunctionDef)]
    assert all(f.end_lineno - f.lineno < 30 for f in functions)
    assert max(map(len, listing.text.splitlines())) <= 88
    for node in nodes:
        assert not isinstance(node, ast.Raise | ast.Assert)
        assert not getattr(node, "attr", "").startswith("_")
        if isinstance(node, ast.ImportFrom):
            ours = node.module.startswith("optlib.algorithms")
            assert ours or node.module in sys.stdlib_module_names


@every_listing
def test_it_brings_every_name_that_it_needs(listing):
    known, nodes = set(dir(builtins)), list(ast.walk(ast.parse(listing.text)))
    for node in nodes:
        if isinstance(node, ast.alias):
            known.add(node.asname or node.name)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef | ast.arg):
            known.add(getattr(node, "name", None) or node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            known.add(node.id)
    assert {node.id for node in nodes if isinstance(node, ast.Name)} <= known
    exec(listing.text, pasted := {})
    assert callable(pasted[listing.functions[-1].name])


def statements(tree):
    """The text of a function or class, less its docstrings and its annotations."""
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            node.annotation = None
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            node.returns, node.decorator_list = None, []
            node.body = node.body[bool(ast.get_docstring(node)) :]
    return re.sub(r"(?m)^( *\w+): .*? = ", r"\1 = ", ast.unparse(tree))


@every_listing
def test_it_is_the_code_of_the_small_library(listing):
    ours = {thing.__name__: thing for thing in algorithms().values()}
    for shown in listing.functions:
        (source,) = ast.parse(inspect.getsource(ours[shown.name])).body
        assert statements(shown) == statements(source)


@pytest.mark.parametrize("chapter", sorted({it.chapter for it in listings()}))
def test_each_numbered_box_has_a_listing_with_the_same_numbers(chapter):
    own = [it for it in listings() if it.chapter == chapter]
    source = next(ROOT.glob(f"book/*/{chapter}.md")).read_text(encoding="utf-8")
    for label, box in re.findall(r":label: (alg-\S+)\n(.*?)\n```\n", source, re.S):
        steps = set(re.findall(r"^(\d)\. ", box, re.M))
        later = [it.text for it in own if label in it.before]
        marked = [set(re.findall(r"(?:# |\. )(\d)\.(?!\d)", text)) for text in later]
        assert not steps or steps in marked, label
