"""Rewrite a page's MyST as plain Markdown, with the numbers that the site gives it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from urllib.parse import urljoin

from bs4 import BeautifulSoup

DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,})\{(?P<kind>[\w:]+)\} ?(?P<title>[^\n]*)\n"
    r"(?P<options>(?::[^\n]*\n)*)(?P<body>.*?)^(?P=fence)$",
    re.M | re.S,
)
MATH = re.compile(r"\$\$(?P<display>.+?)\$\$(?: \((?P<label>[\w-]+)\))?|\$.+?\$", re.S)
REFERENCE = re.compile(r"\{(eq|prf:ref|ref)\}`([\w-]+)`")
LINK = re.compile(r"(?<=\]\()(?:#[\w-]+|[\w./-]+\.md(?:#[\w-]+)?)(?=\))")
TARGET = re.compile(r"^\([\w-]+\)=\n", re.M)
# It tells JupyterLab's MyST extension to number an equation. See docs/chapters.md.
NUMBERED = re.compile(r"\\(?:begin|end)\{equation\}")
SOLUTION = "#### Solution to "


@dataclass(frozen=True)
class Page:
    """A built page: its address, its article, and the address of every label."""

    url: str
    article: BeautifulSoup
    labels: Mapping[str, str]

    def address(self, link: str) -> str:
        """Where a link of the page leads on the site."""
        if link.startswith("#"):  # A page that is built alone knows only its own.
            return self.labels.get(link[1:], self.url + link)
        return urljoin(self.url, re.sub(r"\.md\b", ".html", link))

    def number(self, label: str) -> str:
        """Such as "Theorem 4.1", or "(4.2)" for an equation."""
        selector = f"#{label} .caption-number, #equation-{label} .eqno"
        if (found := self.article.select_one(selector)) is None:
            raise LookupError(f"{label} has no number on {self.url}")
        return found.get_text().rstrip("# ")

    def figure_number(self, caption: str) -> str:
        """Such as "Figure 4.1", for the figure that has this caption."""
        for figure in self.article.select("figure[id]"):
            if caption in figure.select("figcaption")[0].get_text():
                return self.number(str(figure["id"]))
        raise LookupError(f"no figure of {self.url} has the caption {caption}")


def _capital(kind: str) -> str:
    name = kind.removeprefix("prf:")
    return name[0].upper() + name[1:]


def plain_markdown(text: str, page: Page) -> str:
    """Boxes become quotations, and references become numbers and links.

    An exercise and its solution become sections, which a front end can fold.
    """

    def formula(match: re.Match[str]) -> str:
        # On one line, since a quotation's > would otherwise end up in the formula.
        if match["display"] is None:
            return " ".join(match[0].split())
        tag = rf" \tag{{{page.number(match['label'])[1:-1]}}}" if match["label"] else ""
        latex = " ".join(NUMBERED.sub("", match["display"]).split())
        # Without the star, the MyST extension would add a number of its own.
        return rf"$$\begin{{equation*}}{latex}{tag}\end{{equation*}}$$"

    def box(match: re.Match[str]) -> str:
        kind, title, body = match["kind"], match["title"], match["body"].strip()
        if kind == "solution":
            return f"{SOLUTION}{page.number(title)}\n\n{body}"
        if (kind, title) == ("admonition", "Answer"):
            return f"{SOLUTION}the experiment\n\n{body}"
        if kind == "admonition":
            kind, title = title, ""
        label = re.search(r":label: (\S+)", match["options"])
        name = page.number(label[1]) if label else _capital(kind)
        if kind == "exercise":
            return f"### {name} ({title})\n\n{body}"
        heading = f"**{name}** ({title})" if title else f"**{name}**"
        return "\n".join(f"> {line}" for line in [heading, "", *body.split("\n")])

    text = MATH.sub(formula, TARGET.sub("", text))
    text = REFERENCE.sub(lambda match: page.number(match[2]), text)
    text = LINK.sub(lambda match: page.address(match[0]), text)
    return DIRECTIVE.sub(box, text).strip()
