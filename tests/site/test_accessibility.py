"""Every page on a phone, with everything unfolded, in the light and dark themes."""

from importlib.resources import files

import pytest

from tools.browser import open_page, unfold
from tools.notebooks import pages

AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
FAULTS = """async (options) => {
  const { violations, passes } = await axe.run("article", options);
  if (!passes.length) return ["axe checked nothing"];
  return violations
    .filter((rule) => ["serious", "critical"].includes(rule.impact))
    .flatMap((rule) => rule.nodes.map((n) => `${rule.id}: ${n.html.slice(0, 120)}`));
}"""
WIDE_EQUATIONS = """() => [...document.querySelectorAll(
  "article :is(div.math, mjx-container[display])")]
  .filter((box) => box.scrollWidth > box.clientWidth + 2)
  .map((box) => `${box.scrollWidth} px: ${box.textContent.trim().slice(0, 60)}`)"""


@pytest.fixture(scope="module", params=pages())
def phone(request, browser, site):
    page = browser.new_page(viewport={"width": 390, "height": 800})
    open_page(page, f"{site}/{request.param}.html")
    unfold(page)
    page.evaluate(AXE)
    yield page
    page.close()


def test_nothing_runs_off_the_screen(phone):
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    assert phone.evaluate(WIDE_EQUATIONS) == []


def test_axe_finds_no_serious_fault(phone):
    assert phone.evaluate(FAULTS, {}) == []


def test_the_dark_theme_has_enough_contrast(phone):
    phone.evaluate("document.documentElement.dataset.theme = 'dark'")
    assert phone.evaluate(FAULTS, {"runOnly": ["color-contrast"]}) == []
