"""The playground in Chromium: its form, its picture and its address."""

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.experiments.running import button, press
from tests.site.test_editor import new_reader
from tools.browser import settle

pytestmark = pytest.mark.slow

PAGE = "book/appendix/playground.html"
# As a release has written it. Such links are in lecturers' slides.
SHARED = (
    "?f=%28x+-+3%29%5E2+%2B+%28y+%2B+1%29%5E2&start=0,+2&window=-5,+5,+-4,+4&steps=7"
    "&ball=0.25&adam=0.5&methods=bfgs,ball"
)


@pytest.fixture
def page(browser, python_in_page):
    reader = new_reader(browser)
    yield reader.page
    reader.page.close()
    assert reader.errors == []


def visit(page, address):
    """Open the page, and wait for the script that it loads last."""
    page.goto(address)
    page.evaluate(
        """async () => {
          await import(new URL("../../_static/try-it/playground.mjs", location));
          await new Promise(requestAnimationFrame);
        }"""
    )


def rows(page):
    found = page.locator(".playground tbody tr").all_inner_texts()
    return [row.split("\t") for row in found]


def test_type_pick_click_and_share(page, site):
    visit(page, f"{site}/{PAGE}")
    first = rows(page)
    assert [row[0] for row in first] == ["steepest descent", "BFGS", "pure Newton"]
    page.get_by_label("f(x, y)").fill("(x - 1)^2 + 3*y^2")
    page.get_by_label("f(x, y)").press("Enter")
    page.get_by_label("steepest descent").uncheck()
    page.get_by_label("Nelder").check()
    expect(page.locator(".playground tbody")).to_contain_text("Nelder")
    expect(button(page, "Run")).to_be_enabled()
    assert [row[0] for row in rows(page)] == ["BFGS", "pure Newton", "Nelder–Mead"]
    assert rows(page)[1][2] == "(1, 0)"

    image = page.locator(".playground img").first
    left, top, right, bottom = map(float, image.get_attribute("data-edges").split())
    box, before = image.bounding_box(), image.get_attribute("src")
    x = (1.5 - left) / (right - left) * box["width"]
    image.click(position={"x": x, "y": (2 - top) / (bottom - top) * box["height"]})
    expect(image).not_to_have_attribute("src", before)
    start = page.get_by_label("Start").input_value().split(",")
    assert np.allclose(np.array(start, float), [1.5, 2], atol=0.03)

    mine = rows(page)
    visit(page, page.url)
    press(page, "Run")
    assert rows(page) == mine
    press(page, "Reset")
    assert rows(page) == first and page.url == f"{site}/{PAGE}"
    expect(page.get_by_label("steepest descent")).to_be_checked()


def test_an_address_is_shown_and_runs_only_at_run(page, site):
    page.add_init_script(
        "window.jobs = 0; const post = Worker.prototype.postMessage;"
        "Worker.prototype.postMessage = function (m) { jobs += !m.files;"
        "post.call(this, m) }"
    )
    visit(page, f"{site}/{PAGE}{SHARED}")
    expect(page.get_by_label("f(x, y)")).to_have_value("(x - 3)^2 + (y + 1)^2")
    expect(page.get_by_label("Ball's rate")).to_have_value("0.25")
    assert not page.workers
    page.get_by_label("Adam", exact=True).check()
    page.get_by_label("Start").fill("1, 1")
    expect(page.get_by_role("progressbar")).to_be_hidden()
    settle(page)
    assert page.workers and page.evaluate("jobs") == 0 and rows(page) == []
    press(page, "Run")
    assert page.evaluate("jobs") == 1 and rows(page)[0][2] == "(3, -1)"
    assert [row[:2] for row in rows(page)[1:]] == [["heavy ball", "7"], ["Adam", "7"]]


def test_a_program_in_an_address_is_refused_even_at_run(page, site):
    visit(page, f"{site}/{PAGE}?f=print('<b>ran</b>')&methods=")
    press(page, "Run")
    expect(page.get_by_role("alert")).to_contain_text("('<b>ran</b>') cannot stand")
    expect(page.locator(".try-it-printed")).to_be_hidden()


def test_the_race_moves_unless_the_reader_wants_no_motion(page, site):
    visit(page, f"{site}/{PAGE}")
    for wish, moves in [("no-preference", True), ("reduce", False)]:
        page.emulate_media(reduced_motion=wish)
        press(page, "Run")
        source = page.locator(".playground img").first.get_attribute("src")
        assert ("animation" in source) == moves
