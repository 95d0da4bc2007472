"""An experiment as a reader meets it: loading, mistakes, edits, keys and a phone."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.experiments.running import EXPERIMENTS, button, press, write
from tests.site.test_pages import AXE, FAULTS
from tools.browser import PATIENCE, open_page, settle
from tools.try_it.listings import cell_of

pytestmark = pytest.mark.slow

PAGE = "book/unconstrained/quasi-newton.html"
BOOK = cell_of(EXPERIMENTS["quasi-newton"])
DRAW = "from optlib import plot\nplot.iterates({})"
DRAWN = (
    "images => Promise.all(images.map((i) => i.decode().then(() => i.naturalWidth)))"
)
TEXT = """() => [...document.querySelectorAll(".cm-line")]
  .map((line) => line.textContent).join("\\n")"""


def without_formulas(page):
    """Typesetting a chapter takes as long as starting Python, and has its own tests."""
    page.route("**/mathjax/**", lambda route: route.fulfill(body=""))


def new_reader(browser, **options):
    page = browser.new_page(**{"viewport": {"width": 1300, "height": 1400}} | options)
    page.set_default_timeout(PATIENCE)
    without_formulas(page)
    seen = SimpleNamespace(page=page, errors=[], requests=[])
    page.on("pageerror", lambda error: seen.errors.append(str(error)))
    page.context.on("request", lambda request: seen.requests.append(request.url))
    return seen


@pytest.fixture
def newcomer(browser, python_in_page):
    reader = new_reader(browser)
    yield reader
    reader.page.close()
    assert reader.errors == []


@pytest.fixture(scope="module")
def page(browser, site, python_in_page):
    """One page for the tests of mistakes, none of which may spoil it for the next."""
    reader = new_reader(browser)
    open_page(reader.page, f"{site}/{PAGE}")
    yield reader.page
    reader.page.close()
    assert reader.errors == []


def status(page):
    return page.locator(".try-it [role=status]")


def run(page, code):
    write(page, code)
    return press(page, "Run")


def heavy(requests):
    return [url for url in requests if url.endswith((".wasm", ".whl", "stdlib.zip"))]


def test_python_loads_at_the_first_touch_from_this_site_and_only_once(newcomer, site):
    page, held = newcomer.page, []
    open_page(page, f"{site}/{PAGE}")
    page.locator(".try-it img").first.scroll_into_view_if_needed()
    settle(page)
    assert not [url for url in newcomer.requests if "/python/" in url or ".mjs" in url]

    page.route("**/contents.json", lambda route: held.append(route), times=1)
    page.locator(".try-it-code").get_by_text("# 3.").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.keyboard.press("End")
    page.keyboard.type(" Typed early")
    settle(page)
    held.pop().continue_()
    page.locator(".cm-content").wait_for()
    page.keyboard.type(", and late.")
    assert page.evaluate(TEXT) == BOOK.replace(
        "= p.\n", "= p. Typed early, and late.\n"
    )
    assert press(page, "Run").startswith("8 steps.")
    expect(page.get_by_role("progressbar")).to_be_hidden()
    assert len(heavy(newcomer.requests)) == 3

    page.goto(f"{site}/book/unconstrained/newton.html")
    assert "step" in press(page, "Run") and len(heavy(newcomer.requests)) == 3
    assert all(url.startswith((site, "data:")) for url in newcomer.requests)


def test_an_error_marks_the_readers_line(page):
    run(page, BOOK.replace("q = g - g_old", "q = g - g_ol"))
    error = page.get_by_role("alert").text_content()
    assert "Line 23:  q = g - g_ol\nNameError" in error and "'g_old'" in error
    assert "basics" not in error and ".py" not in error
    expect(page.locator(".cm-faulty")).to_have_text("        q = g - g_ol")


@pytest.mark.parametrize(
    ("code", "says"),
    [
        ("import scipy", "'scipy'\nThe page has NumPy"),
        ("from optlib import plot\nplot.paths", "no plot.paths"),
        ("def f(): f()\nf()", "RecursionError"),
        ("x = [bytes(2**31 - 99), bytes(2**31 - 99)]", "MemoryError"),
        ("exit()", "SystemExit"),
    ],
)
def test_python_outlives_an_error(page, code, says):
    run(page, code)
    error = page.get_by_role("alert").text_content()
    assert says in error and "micropip" not in error
    assert run(page, BOOK) == "8 steps."
    expect(page.get_by_role("alert")).to_be_hidden()


def test_stop_ends_an_endless_flood_and_the_page_runs_again(page):
    write(page, "while True:\n    print('again')")
    button(page, "Run").click()
    printed = page.locator(".try-it-printed")
    expect(printed).to_contain_text("The rest of the output is cut")
    assert len(printed.text_content()) < 21_000
    expect(button(page, "Run")).to_be_disabled()
    with page.workers[-1].expect_event("close", timeout=PATIENCE):
        assert press(page, "Stop") == "Stopped."
    expect(button(page, "Stop")).to_be_disabled()
    assert run(page, BOOK) == "8 steps."
    expect(printed).to_be_hidden()


def test_python_starts_again_after_it_breaks_down(page):
    assert "broke down" in run(page, "import os\nos.abort()")
    assert run(page, BOOK) == "8 steps."


def test_what_the_code_says_stays_text(page):
    tag = "<img src=x onerror='window.reached = 1'><b>bold</b>"
    code = (
        f"print({tag!r})\n{DRAW.format({tag: [1], 'b': [2]})}\nraise OSError({tag!r})"
    )
    run(page, code)
    for part in (".try-it-printed", ".try-it-error", ".try-it table"):
        expect(page.locator(part)).to_contain_text(tag)
    forged = f"from optlib.plot import _sketch\n_sketch.block = lambda *_: {tag!r}"
    run(page, f"{forged}\n{DRAW.format([1])}")
    assert page.locator(".try-it .cell_output").inner_html() == "<img>"
    assert page.evaluate("window.reached") is None


def test_nan_and_divergence_still_draw(page):
    wild = "[[1, 1], [1e5, -1e9], [1e300, 1], [float('inf'), 0], [float('nan'), 1]]"
    assert run(page, DRAW.format(wild)).startswith("4 steps.")
    widths = page.locator(".try-it .cell_output img").evaluate_all(DRAWN)
    assert len(widths) == 2 and all(widths)
    expect(page.locator(".try-it table")).to_contain_text("nan")


def test_an_edit_survives_a_reload_until_reset(newcomer, site):
    page, mine = newcomer.page, BOOK.replace("p.dot(q) > 0", "True")
    page.goto(f"{site}/{PAGE}")
    output = page.locator(".try-it .cell_output")
    first = output.inner_html()
    write(page, mine)
    page.reload()
    page.locator(".cm-content").wait_for()
    assert page.evaluate(TEXT) == mine and not page.workers
    assert "in gray: 8 steps" in press(page, "Run") and output.inner_html() != first
    press(page, "Reset")
    assert page.evaluate(TEXT) == BOOK and output.inner_html() == first
    page.locator(".cm-content").press("ControlOrMeta+z")
    assert page.evaluate(TEXT) == mine
    press(page, "Reset")
    page.reload()
    assert page.locator(".try-it-code pre").text_content() == BOOK


def test_an_edit_is_read_from_where_every_release_has_kept_it(newcomer, site):
    page = newcomer.page
    page.goto(f"{site}/{PAGE}")
    page.evaluate(f"localStorage['optlib-try-it:/html/{PAGE}'] = 'x = 1\\n# é'")
    page.reload()
    page.locator(".cm-content").wait_for()
    assert page.evaluate(TEXT) == "x = 1\n# é"


def test_the_keyboard_is_enough_and_is_never_trapped(newcomer, site):
    page = newcomer.page
    page.goto(f"{site}/{PAGE}")
    page.locator(".try-it > p").click()
    page.keyboard.press("Tab")
    expect(page.locator(".cm-content")).to_be_focused()
    page.keyboard.press("Tab")
    expect(button(page, "Run")).to_be_focused()
    for key in ["Shift+Tab", "ControlOrMeta+End", "Enter"]:
        page.keyboard.press(key)
    page.keyboard.type("print(6/3)")
    for key in ["Tab", "Shift+Tab", "ArrowLeft", "Control+Enter"]:
        page.keyboard.press(key)
    expect(page.locator(".try-it-printed")).to_have_text("2.0\n")
    assert page.evaluate(TEXT) == f"{BOOK}\nprint(6/3)"
    page.keyboard.press("Tab")
    assert page.evaluate(TEXT) == f"{BOOK}\n    print(6/3)"
    for key in ["Escape", "Tab", "Enter"]:
        page.keyboard.press(key)
    expect(page.get_by_role("alert")).to_contain_text("IndentationError")


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_it_fits_a_phone_and_axe_finds_no_fault(browser, site, python_in_page, theme):
    phone = {"viewport": {"width": 390, "height": 800}, "has_touch": True}
    page = new_reader(browser, **phone, is_mobile=True, color_scheme=theme).page
    open_page(page, f"{site}/{PAGE}")
    page.locator(".try-it-code pre").tap()
    expect(page.locator(".cm-content")).to_be_focused()
    write(page, f"{BOOK}\nprint('wide' * 50)\nx = 1 / 0  # Why?")
    button(page, "Run").tap()
    expect(page.get_by_role("alert")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.locator(".cm-scroller").evaluate("e => e.scrollWidth <= e.clientWidth")
    page.evaluate(AXE)
    assert page.evaluate(FAULTS, [".try-it", {}]) == []
    page.close()


@pytest.mark.parametrize(
    ("file", "fault", "says"),
    [
        ("contents.json", {"status": 404}, "built without Python"),
        ("*.wasm", {"status": 404}, "did not load"),
        ("*.whl", {"body": "no wheel"}, "did not load"),
        ("pyodide.mjs", {"status": 503}, "did not load"),
    ],
)
def test_a_missing_file_is_told_and_the_next_run_tries_again(
    newcomer, site, file, fault, says
):
    page = newcomer.page
    page.context.route(f"**/{file}", lambda route: route.fulfill(**fault))
    page.goto(f"{site}/{PAGE}")
    assert says in press(page, "Run")
    expect(page.locator(".try-it-code")).to_contain_text("def quasi_newton_method")
    expect(page.locator(".try-it img").first).to_be_visible()
    page.context.unroute(f"**/{file}")
    assert press(page, "Run") == "8 steps."


def test_a_page_that_is_opened_as_a_file_says_so(newcomer, built):
    newcomer.page.goto((built / PAGE).as_uri())
    expect(status(newcomer.page)).to_contain_text("opened as a file")
    expect(button(newcomer.page, "Run")).to_be_disabled()


def test_every_part_of_numpy_that_a_reader_may_want_is_there(page):
    code = "import numpy as np\nprint(np.fft.fft([1, 1]).real, np.median([1, 2, 6]))\n"
    code += "print(np.polynomial.Polynomial([-6, 2]).roots(), np.linalg.det([[2.0]]))\n"
    code += "np.testing.assert_array_less(np.random.default_rng(0).random(), 1)"
    run(page, code)
    expect(page.locator(".try-it-printed")).to_have_text("[2. 0.] 2.0\n[3.] 2.0\n")
    expect(page.get_by_role("alert")).to_be_hidden()
