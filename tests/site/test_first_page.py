"""The first ten seconds: what the first screen shows, and what must load for it."""

import gzip

import pytest
from playwright.sync_api import expect

from tools.browser import PATIENCE, open_page
from tools.notebooks import parts

pytestmark = pytest.mark.slow

# The phone's is what is left of its screen beside the browser's bars.
SCREENS = {"laptop": (1366, 768), "phone": (390, 660)}
TITLES = """() => [...document.querySelectorAll("body *")].filter((e) =>
  [...e.childNodes].some((n) => n.data?.includes("Numerical Optimization, Executed"))
  && e.checkVisibility({ visibilityProperty: true })).length"""


@pytest.fixture
def page(browser):
    page = browser.new_page()
    yield page
    page.close()


@pytest.mark.parametrize("screen", SCREENS)
def test_the_first_screen_has_one_title_a_sentence_and_the_figure(page, site, screen):
    page.set_viewport_size(dict(zip(["width", "height"], SCREENS[screen], strict=True)))
    open_page(page, f"{site}/book/index.html")
    assert page.evaluate(TITLES) == 1
    for part in ("h1", "h1 + p", ".optlib-picture", ".optlib-play"):
        expect(page.locator(f"article {part}").first).to_be_in_viewport(ratio=0.99)


def test_each_part_has_a_picture_that_leads_to_its_first_chapter(page, site):
    open_page(page, f"{site}/book/index.html")
    numbered = {name: files for name, files in parts().items() if ". " in name}
    cards = page.locator(".optlib-cards > li:has(img)").all()
    for card, (name, files) in zip(cards, numbered.items(), strict=True):
        assert card.locator("a").inner_text() == name
        assert f"book/{card.locator('a').get_attribute('href')}" == f"{files[0]}.html"
        assert card.locator("img").evaluate("image => image.naturalWidth") > 200


def test_the_first_page_weighs_at_most_700_kilobytes(page, site):
    responses = []
    page.on("response", lambda response: responses.append(response))
    open_page(page, f"{site}/book/index.html")
    page.wait_for_load_state("networkidle")
    sizes = {r.url: len(gzip.compress(r.body())) for r in responses if r.ok}
    assert len(sizes) > 20 and sum(sizes.values()) <= 700_000, sizes
    assert not [url for url in sizes if "fontawesome" in url or "mathjax" in url]


@pytest.mark.parametrize("name", ["index", "unconstrained/steepest-descent"])
def test_a_figure_moves_while_fonts_and_mathjax_have_not_come(page, site, name):
    held = []
    page.route(lambda url: "mathjax" in url or ".woff" in url, lambda r: held.append(r))
    page.set_default_timeout(PATIENCE)
    page.goto(f"{site}/book/{name}.html", wait_until="commit")
    slider = page.locator(".optlib-slider:has(.optlib-handle)")
    before = slider.locator(".optlib-point").text_content()
    slider.locator(".optlib-handle").press("ArrowLeft")
    expect(slider.locator(".optlib-point")).not_to_have_text(before)
    assert held
    for route in held:
        route.abort()
