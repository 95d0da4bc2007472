"""One built page, as it goes on paper."""

import posixpath
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

# The controls, and the code that the site folds away.
SCREEN_ONLY = (
    "script, details.hide, .headerlink, .toctree-wrapper, .optlib-track, "
    ".optlib-vignette, .optlib-whole-book, .optlib-try, .try-it-bar, "
    ".playground > :is(fieldset, div:not([class]))"
)


@dataclass(frozen=True)
class Article:
    """A page whose anchors are unique in the book, with its solutions taken out."""

    anchor: str
    title: str
    body: Tag
    #: The anchor and title of each section.
    sections: list[tuple[str, str]]
    solutions: list[Tag]


def anchor_of(page: str, fragment: str = "") -> str:
    return "--".join(filter(None, [page, fragment])).replace("/", "-")


def article(site: Path, page: str, bound: Collection[str]) -> Article:
    """`page` is a name such as book/index, and `bound` has those of all the pages."""
    text = (site / f"{page}.html").read_text(encoding="utf-8")
    body = BeautifulSoup(text, "html.parser").select("article.bd-article")[0].extract()
    for tag in body.select(SCREEN_ONLY):
        tag.extract()
    for cell in body.select("div.cell"):
        if not cell.find("img") and not cell.get_text(strip=True):
            cell.extract()
    for tag in body.select("[id]"):
        tag["id"] = anchor_of(page, str(tag["id"]))
    for link in body.select("a[href]"):
        _redirect(link, page, bound)
    body["id"] = anchor_of(page)
    sections = []
    # A section can begin, with nothing in it, at the foot of the page before its title.
    for count, heading in enumerate(body.select("h2")):
        heading["id"] = anchor_of(page, f"heading-{count}")
        sections.append((str(heading["id"]), heading.get_text()))
    solutions = [_send_back(box) for box in body.select("div.solution")]
    title = body.select("h1")[0].get_text()
    return Article(anchor_of(page), title, body, sections, solutions)


def page_of(anchor: str) -> str:
    """A link whose text `printing` replaces with the number of a page."""
    return f'<a class="page-of" href="#{anchor}">000</a>'


def _redirect(link: Tag, page: str, bound: Collection[str]) -> None:
    """Lead to the place in this file. A link to the rest of the site becomes text."""
    address = urlsplit(str(link["href"]))
    if address.scheme:
        return
    path = posixpath.normpath(posixpath.join(posixpath.dirname(page), address.path))
    target = path.removesuffix(".html") if address.path else page
    if target in bound:
        link["href"] = "#" + anchor_of(target, unquote(address.fragment))
    else:
        link.unwrap()


def _send_back(solution: Tag) -> Tag:
    """Take a solution out, and give it and its exercise each other's page."""
    exercise = solution.find_previous("div", class_="exercise")
    assert exercise is not None
    for box, other, name in [
        (exercise, solution, "solution on"),
        (solution, exercise, "set on"),
    ]:
        note = f'<span class="elsewhere">{name} page {page_of(str(other["id"]))}</span>'
        box.select(".admonition-title")[0].append(BeautifulSoup(note, "html.parser"))
    return solution.extract()
