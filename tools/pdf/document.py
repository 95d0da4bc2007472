"""The book as one HTML file: title, contents, parts, and the solutions at the back."""

import json
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from html import escape
from pathlib import Path

import yaml

from tools.notebooks import ROOT, parts
from tools.pdf.articles import Article, article, page_of

PAGE = """<!doctype html>
<html lang="en" data-theme="light">
<meta charset="utf-8">
<title>{title}</title>
<link rel="stylesheet" href="site/_static/pygments.css">
<style>{style}</style>
<script>
MathJax = {{
  startup: {{typeset: false}},
  options: {{processHtmlClass: "math", enableAssistiveMml: false}},
}};
</script>
<script defer src="site/_static/mathjax/tex-chtml.js"></script>
<body>
<header class="cover"><h1>{title}</h1><p>{author}</p><p>{year}</p>
<p class="note">Each slider is printed at one position, which stands under its picture.
On the book’s site and in its notebooks the sliders move, and you can unfold the code
that draws the figures.</p></header>
<nav id="contents"><h1><a href="#contents">Contents</a></h1>{contents}</nav>
{body}
</body>
</html>"""


@dataclass(frozen=True)
class Entry:
    """A line of the contents, which is also a bookmark."""

    anchor: str
    title: str
    below: list["Entry"] = field(default_factory=list)


@dataclass(frozen=True)
class Document:
    title: str
    author: str
    html: str
    contents: list[Entry]


def bind(site: Path, pages: Collection[str], paper: str = "A4") -> Document:
    """Those pages of the built site, in the order and the parts of `_toc.yml`."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    found = {page: article(site, page, pages) for page in pages}
    contents, sheets = [], []
    for number, (caption, names) in enumerate(parts().items()):
        chapters = [found[name] for name in names if name in found]
        if number == 0 and "book/index" in found:
            chapters.insert(0, found["book/index"])
        if chapters:
            contents.append(Entry(f"part-{number}", caption, [*map(_entry, chapters)]))
            above = f'<p class="part" id="part-{number}">{escape(caption)}</p>'
            for chapter in chapters:
                sheets.append((chapter.title, above + str(chapter.body)))
                above = ""
    solved = [chapter for chapter in found.values() if chapter.solutions]
    below = [Entry(f"solutions-{c.anchor}", c.title) for c in solved]
    contents.append(Entry("solutions", "Solutions", below))
    sheets.append(("Solutions", "".join(_solutions(solved))))

    style = (Path(__file__).parent / "book.css").read_text(encoding="utf-8")
    style += f"@page {{ size: {paper} }}"
    body = ""
    for i, (title, markup) in enumerate(sheets):
        heading = json.dumps(title, ensure_ascii=False)
        style += f"@page sheet{i} {{ @top-right {{ content: {heading} }} }}"
        body += f'<div class="sheet" style="page: sheet{i}">{markup}</div>'
    title, author = config["title"], config["author"]
    html = PAGE.format(
        title=escape(title),
        author=escape(author),
        year=config["copyright"],
        style=style,
        contents=_listed(contents),
        body=body,
    )
    return Document(title, author, html, contents)


def _entry(chapter: Article) -> Entry:
    """The glossary's letters are left out."""
    sections = [Entry(anchor, title) for anchor, title in chapter.sections if title[1:]]
    return Entry(chapter.anchor, chapter.title, sections)


def _solutions(chapters: list[Article]) -> Iterator[str]:
    yield '<h1 id="solutions">Solutions</h1>'
    for chapter in chapters:
        yield f'<h2 id="solutions-{chapter.anchor}">{escape(chapter.title)}</h2>'
        yield from map(str, chapter.solutions)


def _listed(entries: list[Entry]) -> str:
    lines = "".join(
        f'<li><p><a href="#{entry.anchor}">{escape(entry.title)}</a>'
        f"{page_of(entry.anchor)}</p>{_listed(entry.below)}</li>"
        for entry in entries
    )
    return f"<ol>{lines}</ol>" if entries else ""
