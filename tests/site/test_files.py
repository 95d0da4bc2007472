"""What can be read off the built pages without a browser."""

import functools
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup

from tools.notebooks import ROOT, UNLISTED, is_notebook, pages

pytestmark = pytest.mark.parametrize("name", [*pages(), *UNLISTED])

STRAY = re.compile(
    r"np\.(float|int)\d+\(|np\.(True|False)_|<[\w.]+ (object )?at 0x|<Axes|<Figure"
    r"|Text\(0|Warning:|site-packages"
)


@functools.cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


@functools.cache
def anchors(path):
    return {tag["id"] for tag in parsed(path).find_all(id=True)}


def test_every_link_resolves_inside_the_site(built, name):
    page = built / f"{name}.html"
    tags = parsed(page).select("a[href], link[href], script[src], img[src]")
    links = {urlsplit(tag.get("href") or tag["src"]) for tag in tags}
    internal = [link for link in links if not (link.scheme or link.netloc)]
    assert len(internal) > len(pages())
    for link in internal:
        target = (page.parent / unquote(link.path)).resolve() if link.path else page
        assert target.is_relative_to(built) and target.is_file(), link.geturl()
        if link.fragment:
            assert unquote(link.fragment) in anchors(target), link.geturl()


def test_the_page_is_light(built, name):
    assert (built / f"{name}.html").stat().st_size <= 1.5e6


def test_every_picture_has_a_text_alternative(built, name):
    article = parsed(built / f"{name}.html").article
    overlays = article.select(".optlib-picture img + img")
    for image in article.find_all("img"):
        if not any(image is overlay for overlay in overlays):
            assert len(image.get("alt", "").split()) >= 8, image.get("alt")


def test_no_output_is_a_stray_repr_or_warning(built, name):
    for output in parsed(built / f"{name}.html").select(".cell_output .output"):
        if not output.select(".optlib-listing"):
            assert not STRAY.search(output.get_text()), output.get_text()[:200]


def test_a_solution_shows_its_code_and_no_check_of_its_prose(built, name):
    for code in parsed(built / f"{name}.html").select(".solution .cell_input"):
        assert code.get_text().strip() and "plot.says" not in code.get_text()


def test_a_notebook_is_offered_for_download(built, name):
    offered = parsed(built / f"{name}.html").select("a[href$='.ipynb']")
    assert bool(offered) == is_notebook(ROOT / f"{name}.md")
    if offered:
        nbformat.validate(nbformat.read(built / f"_sources/{name}.ipynb", 4))
