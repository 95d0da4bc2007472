"""The whole book is bound, and two chapters of it are printed."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace

import pytest
from bs4 import BeautifulSoup

from tools import preview
from tools.browser import find_chromium
from tools.notebooks import ROOT, chapters, pages
from tools.pdf import NAME
from tools.pdf.document import bind

pytestmark = pytest.mark.slow

TWO = ["book/foundations/fixed-points", "book/unconstrained/steepest-descent"]


def test_the_bound_book_has_every_figure_and_its_links_all_lead_somewhere(built):
    book = BeautifulSoup(bind(built, pages()).html, "html.parser")
    anchors = Counter(tag["id"] for tag in book.select("[id]"))
    links = {a["href"] for a in book.select("a[href]:not([href^=http])")}
    assert len(links) > 500
    assert [link for link in links if anchors[link.removeprefix("#")] != 1] == []
    source = "".join((ROOT / f"{p}.md").read_text(encoding="utf-8") for p in pages())
    figures = re.findall(r"^ *plot\.(?:show|slider)\(", source, re.M)
    assert len(book.select("figure img:first-child")) == len(figures)
    back = book.select(".sheet")[-1]
    assert len(back.select(".solution")) == source.count("```{solution}")
    assert len(back.select("h2")) == len(chapters())
    assert len(book.select(".solution")) == len(back.select(".solution"))


@pytest.fixture(scope="module")
def printed(built, tmp_path_factory):
    pypdf = pytest.importorskip("pypdf", reason="see tools/pdf/requirements.txt")
    if find_chromium() is None:
        pytest.skip("printing needs Chromium on PATH")
    from tools.pdf.printing import print_book

    target = tmp_path_factory.mktemp("pdf") / NAME
    print_book(bind(built, TWO), built, target)
    return pypdf.PdfReader(target)


@pytest.fixture(scope="module")
def texts(printed):
    plain = (unicodedata.normalize("NFKC", p.extract_text()) for p in printed.pages)
    return ["".join(text.split()) for text in plain]


def bookmarks(outline):
    for item in outline:
        yield from bookmarks(item) if isinstance(item, list) else [item]


def test_the_contents_and_the_bookmarks_give_the_true_pages(printed, texts):
    marks = [mark for mark in bookmarks(printed.outline) if mark.title[0].isdigit()]
    assert len(marks) > 15
    for mark in marks:
        index, title = printed.get_destination_page_number(mark), mark.title
        assert title.replace(" ", "") in texts[index]
        assert f"{title.replace(' ', '')}{index + 1}" in texts[1]
        assert str(index + 1) in texts[index]


def test_the_solutions_are_at_the_back_where_their_exercises_say(texts):
    first = next(i for i, text in enumerate(texts) if "Solutionto" in text)
    assert all("Furtherreading" not in text for text in texts[first:])
    front = "".join(texts[:first])
    named = re.findall(r"Exercise(\d+\.\d)\(By[^★)]+\)solutiononpage(\d\d)", front)
    assert len(named) == 9
    for exercise, page in named:
        assert f"SolutiontoExercise{exercise}" in texts[int(page) - 1]


def test_it_has_listings_figures_and_typeset_mathematics(printed, texts):
    text = "".join(texts)
    assert "defsteepest_descent(" in text and "Figure10.2" in text
    assert "\\frac" not in text and "Showthecode" not in text and "Dragthe" not in text
    assert sum(len(page.images) for page in printed.pages) >= 11
    assert text.count("∇") > 10


def test_a_formula_that_fails_or_is_too_wide_stops_the_printing(
    built, printed, tmp_path
):
    from tools.pdf.printing import print_book

    book = bind(built, ["book/appendix/notation"])
    for formula in (r"\frac{", "x" * 200):
        spoiled = replace(book, html=book.html.replace(r"\(\kappa", rf"\({formula}"))
        with pytest.raises(ValueError, match="too wide for the page.*symbols"):
            print_book(spoiled, built, tmp_path / NAME)


def test_the_site_links_to_the_pdf_only_where_it_exists(tmp_path):
    def page():
        site = preview.build("book/appendix/notation", tmp_path)
        return site, (site / "book/appendix/notation.html").read_text(encoding="utf-8")

    site, without = page()
    (site / NAME).touch()
    assert NAME not in without and page()[1].count(f'href="../../{NAME}"') == 2
