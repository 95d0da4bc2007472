"""Every page in Chromium, on a wide screen and then on a phone with all unfolded."""

import re
from importlib.resources import files
from types import SimpleNamespace

import pytest

from optlib.plot._display import SHOWN_DPI
from tools.browser import open_page, unfold
from tools.notebooks import ROOT, UNLISTED, pages

# Each position of each control, with the others at their start: a fingerprint of the
# frame, be it an image or a canvas, and the two readouts.
SWEEP = """async (root) => {
  const [back, overlay] = root.querySelector(".optlib-picture").children;
  const sweeps = [];
  for (const track of root.querySelectorAll(".optlib-track")) {
    const inputs = [...track.querySelectorAll("input")], seen = [], numbers = new Map();
    const [input] = inputs, start = (track.querySelector(":checked") ?? input).value;
    const choose = (i) => {
      if (input.type === "radio") return inputs[i].click();
      input.value = i;
      input.dispatchEvent(new Event("input", { bubbles: true }));
    };
    for (let i = 0; i <= Number(input.max || inputs.length - 1); i++) {
      choose(i);
      await Promise.all([back.decode(), overlay.decode?.()]);
      const frame = overlay.src ?? overlay.toDataURL();
      if (!numbers.has(frame)) numbers.set(frame, numbers.size);
      seen.push({
        picture: numbers.get(frame),
        sharp: (overlay.naturalWidth ?? overlay.width) >= 1.99 * overlay.clientWidth,
        value: track.nextElementSibling.textContent,
        results: root.querySelector(".optlib-results").textContent,
      });
    }
    choose(start);
    sweeps.push(seen);
  }
  return sweeps;
}"""
AXE = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
FAULTS = """async ([context, options]) => {
  const { violations, passes } = await axe.run(context, options);
  if (!passes.length) return ["axe checked nothing"];
  return violations
    .filter((rule) => ["serious", "critical"].includes(rule.impact))
    .flatMap((rule) => rule.nodes.map((n) => `${rule.id}: ${n.html.slice(0, 120)}`));
}"""
WIDE = """(kinds) => [...document.querySelectorAll(`article :is(${kinds})`)]
  .filter((box) => box.scrollWidth > box.clientWidth + 2)
  .map((box) => `${box.scrollWidth} px: ${box.textContent.trim().slice(0, 60)}`)"""
BROKEN_NAMES = """() => [...document.querySelectorAll("article pre :is(.n, .nf, .nb)")]
  .filter((name) => name.getClientRects().length > 1).map((name) => name.textContent)"""
# The size in pixels of text that was set in so many points, in each picture's piece.
LABELS = """([points, dpi]) => [...document.querySelectorAll(".optlib-picture img")]
  .map((img) => [img.closest("figure").id, img.clientWidth / img.getAttribute("width")])
  .map(([figure, scale]) => [figure, (scale * points * dpi) / 72])"""
# The theme gives the keyboard a stop at each box that scrolls, a while after a resize.
REACHABLE = """() => [...document.querySelectorAll(
  "article :is(pre, .cell_output > .output, .pst-scrollable-table-container)"
)].every((box) => box.scrollWidth <= box.clientWidth || box.tabIndex === 0)"""
# Contrast depends on the text's color and size, and on what lies behind it. So one
# element stands for all that are alike in those, as most tokens of code are.
# axe would also visit every glyph of a formula, which is hidden from screen readers,
# and every token, which has no meaning of its own. So those are merged first.
ONE_OF_EACH_LOOK = """() => {
  for (const theme of ["dark", "light"]) {
    document.documentElement.dataset.theme = theme;
    const looks = new Map(), behind = new Map([[null, ""]]);
    const backdrop = (e) => {
      if (!behind.has(e)) {
        const s = getComputedStyle(e);
        const own = [s.backgroundColor, s.backgroundImage, s.opacity];
        const clear = own.join() === "rgba(0, 0, 0, 0),none,1";
        behind.set(e, backdrop(e.parentElement) + (clear ? "" : own));
      }
      return behind.get(e);
    };
    for (const e of document.querySelectorAll("article *")) {
      const text = [...e.childNodes].map((n) => n.data ?? "").join("");
      if (!text.trim() || !e.checkVisibility()) continue;
      const s = getComputedStyle(e), word = /\\w\\w/.test(text);
      const look = [s.color, s.fontSize, s.fontWeight, word, backdrop(e)].join();
      if (!looks.has(look)) looks.set(look, e);
    }
    looks.forEach((e) => e.setAttribute("data-look", ""));
  }
  for (const e of document.querySelectorAll("pre > span:not([data-look])"))
    if (!e.children.length) e.replaceWith(e.textContent);
  document.querySelectorAll("pre").forEach((pre) => pre.normalize());
  for (const e of document.querySelectorAll("mjx-math[aria-hidden=true]"))
    e.replaceChildren();
}"""


@pytest.fixture(scope="module")
def tab(browser):
    """One for all the pages, as a reader has: its cache halves the time to load."""
    page = browser.new_page()
    seen = SimpleNamespace(page=page, errors=[], requests=[])
    page.on("pageerror", lambda error: seen.errors.append(str(error)))
    page.on("console", lambda m: m.type == "error" and seen.errors.append(m.text))
    page.on("request", lambda request: seen.requests.append(request.url))
    yield seen
    page.close()


@pytest.fixture(scope="module", params=[*pages(), *UNLISTED])
def visit(request, tab, site):
    tab.source = (ROOT / f"{request.param}.md").read_text(encoding="utf-8")
    tab.errors, tab.requests = [], []
    tab.page.set_viewport_size({"width": 1400, "height": 900})
    open_page(tab.page, f"{site}/{request.param}.html")
    return tab


def test_all_mathematics_is_typeset(visit):
    article = visit.page.locator("article").first
    formulas = article.locator(".math").count()
    assert article.locator(".math:has(mjx-container)").count() == formulas
    assert formulas > 0 or not re.search(r"^\$\$", visit.source, re.M)
    # MathJax shows an unknown command in red, and reports no error.
    assert article.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    assert "$" not in "".join(article.locator("p").all_inner_texts())


@pytest.mark.slow
def test_every_slider_changes_its_picture(visit):
    sliders = visit.page.locator(".optlib-slider").all()
    assert len(sliders) == len(re.findall(r"^plot\.slider\(", visit.source, re.M))
    for slider in sliders:
        for sweep in slider.evaluate(SWEEP):
            assert len({frame["picture"] for frame in sweep}) > len(sweep) / 2
            assert len({frame["value"] for frame in sweep}) == len(sweep)
            assert all(frame["sharp"] and frame["results"] for frame in sweep)
            readouts = " ".join(f"{f['value']} {f['results']}" for f in sweep)
            assert not re.findall(r"(?:^|[ (=\[])-\d|\de[-−+]\d", readouts)


def test_every_figure_has_a_number_a_caption_and_a_link(visit):
    figures = visit.page.locator("article figure").all()
    assert len(figures) == len(
        re.findall(r"^ *plot\.(show|slider)\(", visit.source, re.M)
    )
    chapter = re.match(r"\d+\.|", visit.page.locator("article h1").first.inner_text())[
        0
    ]
    for count, figure in enumerate(figures, 1):
        caption = figure.locator("figcaption").text_content().strip()
        assert re.match(
            rf"Figure {chapter}{count if chapter else '[0-9]+'} \w", caption
        )
        assert figure.locator(f"a[href='#figure-{count}']").count() == 1
        assert figure.get_attribute("id") == f"figure-{count}"


def test_there_is_no_script_error_and_no_request_to_another_host(visit, site):
    assert visit.errors == []
    assert len(visit.requests) > 5
    assert [url for url in visit.requests if not url.startswith((site, "data:"))] == []


@pytest.fixture(scope="module")
def phone(visit):
    """The same page, which saves loading it and typesetting it again."""
    visit.page.set_viewport_size({"width": 390, "height": 800})
    unfold(visit.page)
    return visit.page


@pytest.fixture(scope="module")
def audited(phone):
    phone.evaluate(ONE_OF_EACH_LOOK)
    phone.evaluate(AXE)
    phone.wait_for_function(REACHABLE)
    return phone


def contrast_faults(page, theme):
    page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
    return page.evaluate(FAULTS, ["[data-look]", {"runOnly": ["color-contrast"]}])


@pytest.mark.slow
def test_nothing_runs_off_the_screen(phone):
    assert phone.evaluate("document.documentElement.scrollWidth") <= 390
    assert phone.evaluate(WIDE, "div.math, mjx-container[display], pre") == []


@pytest.mark.slow
def test_a_phone_cuts_no_table_breaks_no_name_and_stacks_no_tower(phone):
    if not any(name in phone.url for name in UNLISTED):
        assert phone.evaluate(WIDE, ".pst-scrollable-table-container") == []
    assert phone.evaluate(BROKEN_NAMES) == []
    stacks = phone.locator(".optlib-stacked").all()
    assert [h for s in stacks if (h := s.bounding_box()["height"]) > 600] == []


@pytest.mark.slow
def test_a_phone_keeps_the_labels_of_every_figure_readable(phone):
    # The first page's figure has no ticks, and a legend in larger type.
    points = 13 if phone.url.endswith("/book/index.html") else 10
    sizes = phone.evaluate(LABELS, [points, SHOWN_DPI])
    assert len(sizes) >= phone.locator("article figure").count()
    assert [(figure, size) for figure, size in sizes if size < 9] == []


@pytest.mark.slow
def test_axe_finds_no_serious_fault(audited):
    but_contrast = {"rules": {"color-contrast": {"enabled": False}}}
    assert audited.evaluate(FAULTS, ["article", but_contrast]) == []


@pytest.mark.slow
def test_both_themes_have_enough_contrast(audited):
    assert contrast_faults(audited, "light") == contrast_faults(audited, "dark") == []


@pytest.mark.slow
def test_one_pale_token_among_thousands_is_found(browser, site):
    page = browser.new_page()
    open_page(page, f"{site}/book/foundations/fixed-points.html")
    page.evaluate(AXE)
    token = page.locator(".optlib-listing .k").last
    token.evaluate("token => token.style.color = '#ccc'")
    page.evaluate(ONE_OF_EACH_LOOK)
    assert len(contrast_faults(page, "light")) == 1
    page.close()
