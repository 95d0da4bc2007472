"""A listing is short, is numbered like its box, and holds nothing that is not shown."""

import ast
import builtins
import re

import pytest

from tests.listings.pasting import listings, paste
from tools.notebooks import ROOT

every_listing = pytest.mark.parametrize(
    "listing", listings(), ids=lambda it: f"{it.chapter}-{it.functions[-1].name}"
)


def test_the_book_has_its_listings():
    pages = (path.read_text(encoding="utf-8") for path in ROOT.glob("book/*/*.md"))
    assert len(listings()) == sum(page.count("plot.listing(") for page in pages) > 50


@every_listing
def test_it_is_short_and_has_no_checks_and_no_private_names(listing):
    assert all(f.end_lineno - f.lineno < 30 for f in listing.functions)
    assert max(map(len, listing.text.splitlines())) <= 88
    for node in ast.walk(ast.parse(listing.text)):
        assert not isinstance(node, ast.Raise | ast.Assert)
        assert not getattr(node, "attr", "").startswith("_")
        if isinstance(node, ast.ImportFrom):
            assert not re.search(r"\._|blas|lapack", node.module)


@every_listing
def test_every_name_is_its_own_or_is_from_an_earlier_listing(listing):
    chapter = [it for it in listings() if it.chapter == listing.chapter]
    earlier = chapter[: chapter.index(listing)]
    known = {*dir(builtins), *(f.name for it in earlier for f in it.functions)}
    nodes = list(ast.walk(ast.parse(listing.text)))
    for node in nodes:
        if isinstance(node, ast.alias):
            known.add(node.asname or node.name)
        elif isinstance(node, ast.FunctionDef | ast.arg):
            known.add(getattr(node, "name", None) or node.arg)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            known.add(node.id)
    assert {node.id for node in nodes if isinstance(node, ast.Name)} <= known
    assert callable(getattr(paste(listing.chapter), listing.functions[-1].name))


@pytest.mark.parametrize("chapter", sorted({it.chapter for it in listings()}))
def test_each_numbered_box_has_a_listing_with_the_same_numbers(chapter):
    own = [it for it in listings() if it.chapter == chapter]
    source = next(ROOT.glob(f"book/*/{chapter}.md")).read_text(encoding="utf-8")
    for label, box in re.findall(r":label: (alg-\S+)\n(.*?)\n```\n", source, re.S):
        steps = set(re.findall(r"^(\d)\. ", box, re.M))
        later = [it.text for it in own if label in it.before]
        marked = [set(re.findall(r"(?:# |\. )(\d)\.(?!\d)", text)) for text in later]
        assert not steps or steps in marked, label
