"""Every page in Chromium on a wide screen: mathematics, sliders and requests."""

import re
from types import SimpleNamespace

import pytest

from tools.browser import open_page
from tools.notebooks import ROOT, pages

# Each position of each control, with the others at their start: a fingerprint of the
# decoded overlay, and the two readouts.
SWEEP = """async (root) => {
  const overlay = root.querySelector(".optlib-picture").lastElementChild;
  const sweeps = [];
  for (const input of root.querySelectorAll("input")) {
    const start = input.value, seen = [], numbers = new Map();
    for (let i = 0; i <= Number(input.max); i++) {
      input.value = i;
      input.dispatchEvent(new Event("input"));
      await overlay.decode();
      if (!numbers.has(overlay.src)) numbers.set(overlay.src, numbers.size);
      seen.push({
        picture: numbers.get(overlay.src),
        sharp: overlay.naturalWidth >= 1.99 * overlay.clientWidth,
        value: input.nextElementSibling.textContent,
        results: root.querySelector(".optlib-results").textContent,
      });
    }
    input.value = start;
    input.dispatchEvent(new Event("input"));
    sweeps.push(seen);
  }
  return sweeps;
}"""


@pytest.fixture(scope="module", params=pages())
def visit(request, browser, site):
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    source = (ROOT / f"{request.param}.md").read_text(encoding="utf-8")
    seen = SimpleNamespace(page=page, source=source, errors=[], requests=[])
    page.on("pageerror", lambda error: seen.errors.append(str(error)))
    page.on("console", lambda m: m.type == "error" and seen.errors.append(m.text))
    page.on("request", lambda request: seen.requests.append(request.url))
    open_page(page, f"{site}/{request.param}.html")
    yield seen
    page.close()


def test_all_mathematics_is_typeset(visit):
    article = visit.page.locator("article").first
    formulas = article.locator(".math").count()
    assert article.locator(".math:has(mjx-container)").count() == formulas
    assert formulas > 0 or not re.search(r"^\$\$", visit.source, re.M)
    # MathJax shows an unknown command in red, and reports no error.
    assert article.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert "$" not in "".join(article.locator("p").all_inner_texts())


def test_every_slider_changes_its_picture(visit):
    sliders = visit.page.locator(".optlib-slider").all()
    assert len(sliders) == len(re.findall(r"^plot\.slider\(", visit.source, re.M))
    for slider in sliders:
        assert "stored frames" in slider.text_content()
        for sweep in slider.evaluate(SWEEP):
            assert len({frame["picture"] for frame in sweep}) > len(sweep) / 2
            assert len({frame["value"] for frame in sweep}) == len(sweep)
            assert all(frame["sharp"] and frame["results"] for frame in sweep)


def test_there_is_no_script_error_and_no_request_to_another_host(visit, site):
    assert visit.errors == []
    assert len(visit.requests) > 5
    assert [url for url in visit.requests if not url.startswith((site, "data:"))] == []
