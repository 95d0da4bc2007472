"""Every chapter's experiment, in its own page, beside CPython."""

import re

import pytest
from bs4 import BeautifulSoup

from tests.experiments.running import (
    EXPERIMENTS,
    agree,
    hold_to_its_answer,
    in_cpython,
    in_page,
    press,
)
from tests.site.test_editor import new_reader
from tools.notebooks import ROOT
from tools.try_it.listings import cell_of

pytestmark = pytest.mark.parametrize("name", EXPERIMENTS)


def address(name):
    return EXPERIMENTS[name].relative_to(ROOT).with_suffix(".html").as_posix()


@pytest.fixture(scope="module")
def tab(browser, python_in_page):
    """One for all the pages, as a reader has, so that Python is fetched once."""
    reader = new_reader(browser)
    yield reader.page
    reader.page.close()
    assert reader.errors == []


def test_it_is_drawn_and_folded_and_weighs_under_20_kb(built, name):
    page = BeautifulSoup((built / address(name)).read_bytes(), "html.parser")
    (section,) = page.select(".try-it")
    assert section.select_one(".try-it-code").text == cell_of(EXPERIMENTS[name])
    assert [b.text for b in section.select("button")] == ["Run", "Stop", "Reset"]
    assert len(section.select(".cell_output img")) == 2 and section.select("tbody tr")
    assert section.select_one(".dropdown > .admonition-title").text == "Answer"
    assert page.select(f".optlib-listing a[href='#{section['id']}']")
    assets = re.findall(r'"[./]*(_static/try-it/[\w.-]+)', str(page))
    weights = [(built / asset).stat().st_size for asset in assets]
    assert len(assets) == 2 and len(str(section).encode()) + sum(weights) < 20_000


@pytest.mark.slow
def test_it_gives_cpythons_iterates_and_its_edits_do_as_the_answer_says(
    tab, site, name
):
    tab.goto(f"{site}/{address(name)}")
    expected = in_cpython(cell_of(EXPERIMENTS[name]))
    assert f"{expected.steps} step" in press(tab, "Run")
    assert agree(hold_to_its_answer(name, lambda code: in_page(tab, code)), expected)
