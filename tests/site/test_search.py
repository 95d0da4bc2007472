"""Every name leads first to its place, where the page opens with the words marked."""

import re
from collections import defaultdict
from urllib.parse import quote, urljoin, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from tools.browser import open_page
from tools.notebooks import ROOT, chapters

pytestmark = pytest.mark.slow

GLOSSARY = "book/appendix/glossary"
# The names come before the search waits for Pagefind, and stay first.
FIRST = """(queries) => queries.map((query) => {
  const box = document.createElement("div");
  search(query, box);
  return box.querySelector("li a")?.href ?? "";
})"""
UNSEEN = """(links) => links.filter((link) => {
  const address = new URL(link);
  const anchor = document.getElementById(address.hash.slice(1));
  clearMarks();
  scrollTo({ top: 0, behavior: "instant" });
  const mark = markWords(address.searchParams.get("highlight"), anchor);
  showMark(mark, anchor);
  const { top, bottom, height } = mark?.getBoundingClientRect() ?? {};
  return !(top > 40 && bottom < innerHeight && height > 0);
})"""


@pytest.fixture(scope="module")
def tab(browser):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    yield page
    page.close()


def place(url):
    return urlsplit(url)._replace(query="").geturl()


@pytest.fixture(scope="module")
def right_places(built, site):
    """For each name, the places that may come first."""
    page = BeautifulSoup((built / f"{GLOSSARY}.html").read_bytes(), "html.parser")
    base, places = f"{site}/{GLOSSARY}.html", {}
    for entry in page.select("article li"):
        links = [entry.select("a")[-1]["href"], f"#{entry['id']}"]
        name = entry.strong.get_text().removesuffix(".").replace("’", "'")
        places[name] = [urljoin(base, link) for link in links]
    for path in chapters():
        title = re.search(r"^# (.*)", path.read_text(encoding="utf-8"), re.M)[1]
        address = f"{site}/{path.relative_to(ROOT).with_suffix('.html').as_posix()}"
        places[title] = [address]
    return places


@pytest.fixture(scope="module")
def first(tab, site, right_places):
    open_page(tab, f"{site}/search.html")
    return dict(zip(right_places, tab.evaluate(FIRST, [*right_places]), strict=True))


def test_every_term_and_title_leads_first_to_its_place(first, right_places):
    assert len(first) > 400
    assert {
        q: url for q, url in first.items() if place(url) not in right_places[q]
    } == {}


def test_each_of_those_pages_opens_at_the_marked_words(first, tab):
    by_page, unseen = defaultdict(list), []
    for url in first.values():
        by_page[url.partition("?")[0]].append(url)
    for page, links in by_page.items():
        open_page(tab, page)
        unseen += tab.evaluate(UNSEEN, links)
    assert unseen == []


@pytest.mark.parametrize(
    ("query", "page"),
    [
        ("wolfe condition", "line-search"),
        ("learning rates", "momentum"),
        ("KKT conditions", "inequality"),
        ("lbfgs", "quasi-newton"),
        ("fixed point", "fixed-points"),
        ("Levenberg-Marquardt", "nonlinear-fitting"),
        ("§56", "nonlinear-fitting"),
        ("Himmelblau", "newton"),
        ("curve_fit", "api"),
    ],
)
def test_a_reader_follows_the_first_result(tab, site, query, page):
    open_page(tab, f"{site}/search.html?q={quote(query)}")
    tab.locator("#search-results li a").first.click()
    tab.wait_for_url(f"**/{page}.html*")
    tab.wait_for_function(
        "() => [...document.querySelectorAll('article mark')].some((mark) => {"
        "const { top } = mark.getBoundingClientRect();"
        "return top > 0 && top < innerHeight })"
    )


@pytest.mark.parametrize(
    ("query", "page"),
    [("√20", "fixed-points"), ("optimisation", "book"), ("penguins", "momentum")],
)
def test_the_text_is_searched_too(tab, site, query, page):
    open_page(tab, f"{site}/search.html?q={quote(query)}")
    expect(tab.locator(f"#search-results a[href*='{page}']").first).to_be_visible()
    expect(tab.locator("#search-results p.context mark").first).to_be_visible()


def test_excerpts_have_no_latex_and_no_code_and_more_can_be_had(tab, site):
    open_page(tab, f"{site}/search.html?q=Newton")
    tab.get_by_role("button", name="More results").click()
    excerpts = tab.locator("#search-results p.context")
    expect(excerpts.nth(20)).to_be_attached()
    text = "".join(excerpts.all_inner_texts())
    assert "Newton" in text and not re.search(r"\\|import (numpy|matplotlib)", text)


def test_a_query_stays_text(tab, site):
    open_page(tab, f"{site}/search.html?q={quote('<img src=x>qqqq')}")
    expect(tab.get_by_role("status")).to_contain_text("“<img src=x>qqqq”")
    assert tab.locator("#search-results img").count() == 0
