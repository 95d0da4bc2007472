"""What an experiment and the playground are on a page, before any script has run."""

from collections.abc import Iterable
from html import escape
from typing import Any

from docutils import nodes
from pygments.lexers import PythonLexer
from pygments.token import Token
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from tools.try_it.listings import definitions
from tools.try_it.page.playground import EXAMPLES, FIRST, METHODS, playground

# Only these are marked, which halves the weight of the code. The editor has the same.
CLASSES = {Token.Keyword: "k", Token.Operator.Word: "k", Token.Comment: "c1"}
CLASSES |= {Token.String: "s", Token.Number: "m"}
LIKE_AN_EXAMPLE = ["proof", "example"]
BAR = (
    '<div class="try-it-bar" data-pagefind-ignore>'
    + "".join(
        f'<button type="button" name="{name.lower()}" disabled>{name}</button>'
        for name in ("Run", "Stop", "Reset")
    )
    + '<progress aria-label="Loading Python" hidden></progress><p role="status">{}</p>'
    "</div>"
)


def make_experiments(app: Sphinx, doctree: Any) -> None:
    """Give the cell that is tagged try-it its buttons, and its section the class."""
    for cell in doctree.findall(nodes.container):
        if "tag_try-it" in cell["classes"]:
            app.env.metadata[app.env.docname]["try_it"] = True
            cell.parent["classes"].append("try-it")
            cell.next_node(descend=False, siblings=True)["classes"] += LIKE_AN_EXAMPLE
            code = cell.next_node(nodes.literal_block)
            cell.insert(1, _raw(BAR.format("The code above can be edited.")))
            code.replace_self(_raw(_highlighted(code.astext())))
            _link_listings(doctree, definitions(code.astext()), cell.parent["ids"][0])


def _link_listings(doctree: Any, names: Iterable[str], anchor: str) -> None:
    """Lead from the caption of a listing to the experiment in which it can be run."""
    link = f'<span class="optlib-try">. <a href="#{anchor}">Try it</a></span></p>'
    for raw in doctree.findall(nodes.raw):
        caption, _, rest = raw.astext().partition("</p>")
        if "optlib-listing" in caption and any(f">{n}<" in caption for n in names):
            raw[:] = [nodes.Text(caption + link + rest)]


def _raw(markup: str) -> nodes.raw:
    return nodes.raw("", markup, format="html")


def _highlighted(code: str) -> str:
    parts = []
    for kind, text in PythonLexer(ensurenl=False).get_tokens(code):
        name = next((name for group, name in CLASSES.items() if kind in group), "")
        text = escape(text, quote=False) + "<wbr>" * (text == "(")  # For a phone.
        parts.append(f'<span class="{name}">{text}</span>' if name else text)
    # The theme takes a <pre> out of the Tab key's order, so <code> is what is edited.
    text = f"<pre><code>{''.join(parts)}</code></pre>"
    return f'<div class="highlight try-it-code">{text}</div>'


class Playground(SphinxDirective):
    """The form, with the race that it begins with already drawn."""

    def run(self) -> list[nodes.Node]:
        self.env.metadata[self.env.docname]["try_it"] = True
        first = playground(print, **FIRST)
        examples = "".join(
            f'<button type="button" data-example="{escape("|".join(values))}">{name}'
            "</button>"
            for name, values in EXAMPLES.items()
        )
        chosen = FIRST["methods"].split(",")
        methods = "".join(
            f'<label><input type="checkbox" name="methods" value="{key}"'
            f"{' checked' * (key in chosen)}> {name}</label>"
            for key, name in METHODS.items()
        )
        fields = {
            "start": "Start x, y",
            "window": "Window: x from, to, y from, to",
            "steps": "Most steps",
            "ball": "Ball's rate",
            "adam": "Adam's rate",
        }
        return [
            _raw(
                '<form class="try-it playground" autocomplete="off" '
                "data-pagefind-ignore>"
                f"{_field('f', 'f(x, y) =')}"
                f"<fieldset><legend>Or take an example</legend>{examples}</fieldset>"
                f"<fieldset><legend>Methods</legend>{methods}</fieldset>"
                f"<div>{''.join(_field(*pair) for pair in fields.items())}</div>"
                f"{BAR.format(first['said'])}"
                f'<div class="cell_output">{first["html"]}</div></form>'
            )
        ]


def _field(name: str, label: str) -> str:
    return (
        f'<label class="playground-{name}">{label} <input type="text" name="{name}" '
        f'value="{escape(FIRST[name])}" spellcheck="false" autocapitalize="off">'
        "</label>"
    )
