"""What the search page reads: the book's names, and Pagefind's index of its sections.

Sphinx's own search ranks whole pages, and drops numbers and signs such as § and √.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from html import escape
from pathlib import Path, PurePosixPath
from posixpath import normpath
from typing import Any, NamedTuple

from bs4 import BeautifulSoup, Tag
from sphinx.application import Sphinx

from tools.anchors import GLOSSARY

CONCORDANCE = "book/appendix/concordance"
# Code and pictures are most of a page, and are cut out before it is parsed.
BULK = re.compile(r"<(pre|script|details)\b.*?</\1>|<img [^>]*>", re.S)
UNREAD = "optlib-listing optlib-slider optlib-table headerlink eqno toctree-wrapper"
# A word counts this much in the API, whose short entries would else outrank chapters.
API_WEIGHT = 0.2


class Name(NamedTuple):
    """Typing `name` leads to `url`, and marks the words `mark` there."""

    name: str
    url: str
    place: str
    text: str = ""
    mark: str = ""


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error is not None:
        return
    site = Path(app.outdir)
    articles = {page: _article(site, page) for page in sorted(app.env.found_docs)}
    folder = site / "_search"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    names = json.dumps([name._asdict() for name in _names(articles)])
    (folder / "names.js").write_text(f"const NAMES = {names};\n", encoding="utf-8")
    with tempfile.TemporaryDirectory() as sections:
        pages = (s for page, tag in articles.items() for s in _sections(page, tag))
        for number, markup in enumerate(pages):
            Path(sections, f"{number}.html").write_text(markup, encoding="utf-8")
        command = [sys.executable, "-m", "pagefind", "--site", sections, "--silent"]
        command += ["--output-path", str(folder), "--include-characters", "§√"]
        subprocess.run(command, check=True)
    for unused in [*folder.glob("pagefind-*ui.*"), *folder.glob("pagefind-highlight*")]:
        unused.unlink()


def _article(site: Path, page: str) -> Tag:
    """The words of a page: no code, and of formulas only those that read as text."""
    text = (site / f"{page}.html").read_text(encoding="utf-8")
    text = text[text.index("<article") : text.rindex("</article>")]
    article = BeautifulSoup(BULK.sub("", text), "html.parser")
    for tag in article.find_all(class_=UNREAD.split()):
        tag.extract()
    for formula in article.find_all(class_="math"):
        latex = re.sub(r"\\sqrt\{(\w+)\}", r"√\1", formula.get_text().strip()[2:-2])
        formula.string = "…" if re.search(r"[\\{}^_]", latex) else latex
    return article


def _words(tag: Tag) -> str:
    return " ".join(tag.get_text().split())


def _unnumbered(heading: Tag) -> str:
    return re.sub(r"^[\d.]+\. ", "", _words(heading))


def _names(articles: dict[str, Tag]) -> Iterator[Name]:
    """Where two are spelled alike, the earlier is the first result."""
    titles = {page: article.select("h1")[0] for page, article in articles.items()}
    places = {page: _words(title) for page, title in titles.items()}
    for page, title in titles.items():
        yield Name(_unnumbered(title), f"{page}.html", places[page])
    if GLOSSARY in articles:
        for entry in articles[GLOSSARY].select("li[id]"):
            yield from _term(entry, articles, places)
    if CONCORDANCE in articles:
        for link in articles[CONCORDANCE].select("td + td a[href*='.html#']"):
            source = _words(list(link.find_parents("tr"))[0].select("td")[0])
            page, anchor = _target(CONCORDANCE, link)
            url, text = f"{page}.html#{anchor}", _words(link)
            yield Name(source, url, places[page], text, mark=text)
    for page, article in articles.items():
        for heading in article.select("section[id] > :is(h2, h3)"):
            url = f"{page}.html#{list(heading.parents)[0]['id']}"
            yield Name(_unnumbered(heading), url, places[page])
    for page, article in articles.items():
        for entry in article.select("dl.py:not(dl.py dl.py) > dt[id]"):
            full, text = str(entry["id"]), _words(entry.find_next("p") or entry)
            yield Name(full.rpartition(".")[2], f"{page}.html#{full}", full, text)


def _term(
    entry: Tag, articles: dict[str, Tag], places: dict[str, str]
) -> Iterator[Name]:
    """The section that explains it, unless that knows it only by another name."""
    name = _words(entry.select("strong")[0]).removesuffix(".")
    link = entry.select("a")[-1]
    text = _words(entry).removeprefix(f"{name}.").removesuffix(_words(link)).strip(" ,")
    page, anchor = _target(GLOSSARY, link)
    if page not in articles:  # The glossary is being built alone.
        return
    found: Any = articles[page].find(id=anchor)
    section = found if found.name != "span" else found.parent
    url = f"{page}.html#{anchor}"
    if re.search(rf"\b{re.escape(name)}", _words(section), re.I):
        yield Name(name, url, places[page], text)
    else:
        yield Name(name, f"{GLOSSARY}.html#{entry['id']}", places[GLOSSARY], text)
        main = _words(entry.select_one("em") or entry.select("strong")[0])
        yield Name(name, url, places[page], text, mark=main)


def _target(source: str, link: Tag) -> tuple[str, str]:
    path, _, anchor = str(link["href"]).partition("#")
    page = normpath(PurePosixPath(source).parent / path)
    return page.removesuffix(".html"), anchor


def _sections(page: str, article: Tag) -> Iterator[str]:
    """Each as a page, less the sections within it. This empties `article`."""
    if page == GLOSSARY:  # Its entries are among the names.
        return
    place = escape(_words(article.select("h1")[0]))
    parts = article.select("section[id]:has(> :is(h1, h2, h3)), dl.py:not(dl.py *)")
    for part in reversed(parts):
        heading = part.extract().select("h1, h2, h3, dt")[0].extract()
        is_api = heading.name == "dt"
        anchor = heading.get("id", "") if is_api else part["id"]
        title = str(anchor) if is_api else _unnumbered(heading)
        yield (
            '<html lang="en"><meta charset="utf-8">'
            f'<meta data-pagefind-meta="url:{page}.html#{anchor}">'
            f'<meta data-pagefind-meta="place[content]" content="{place}">'
            f'<body data-pagefind-weight="{API_WEIGHT if is_api else 1}">'
            f"<h1>{escape(title)}</h1>{part}</body></html>"
        )
