"""The book's Sphinx extension, so that `jupyter-book build .` needs no wrapper."""

import re
import shutil
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat
from bs4 import BeautifulSoup
from docutils import nodes
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx_exercise.nodes import solution_node

from tools.anchors import label_pages, label_terms
from tools.api_chapters import name_chapters
from tools.assets import drop_unused
from tools.decimals import without_says
from tools.download import folded_name, ordinary_notebook
from tools.execution import fill_cache, with_outputs
from tools.figures import number_figures
from tools.fingerprint import fingerprint
from tools.formulas import keep_punctuation, unwrap_equations
from tools.icons import write_icons
from tools.landing import make_cards, write_vignettes
from tools.launch import aim_colab, launch_buttons
from tools.notebooks import is_notebook, notebooks
from tools.plain_markdown import Page
from tools.repository import repository_url, site_url
from tools.search_index import write_index
from tools.try_it import runtime
from tools.try_it.markup import Playground, make_experiments
from tools.whole_book import look_for_pdf, offer_pdf

LINKED: set[str] = set()
# Files that no page links to, but whose pages have released addresses.
SOLVER_SOURCES = Path(__file__).with_name("solver_sources.txt")


def configure(app: Sphinx, config: Config) -> None:
    """Set the repository's address, and tie the cache to what the pages import."""
    options = config.html_theme_options
    url = repository_url(options.get("repository_url", ""), Path(app.srcdir))
    options["repository_url"] = url
    options["use_repository_button"] = bool(url)
    options["launch_buttons"] = launch_buttons(options.get("launch_buttons", {}), url)

    # A changed digest makes Sphinx read every page again, from an empty cache.
    config.optlib_digest = fingerprint(notebooks())
    caches = Path(app.outdir).parent / "executed"
    for old in caches.glob("*"):
        if old.name != config.optlib_digest:
            shutil.rmtree(old)
    config.nb_execution_cache_path = str(caches / config.optlib_digest)


def execute(app: Sphinx, env: Any, docnames: list[str]) -> None:
    paths = [Path(env.doc2path(name)) for name in docnames]
    fill_cache(
        list(filter(is_notebook, paths)),
        app.config.nb_execution_cache_path,
        app.config.nb_execution_timeout,
    )


def depend_on_tools(app: Sphinx, doctree: Any) -> None:
    """This folder shapes every page, so an edit here must have each read again."""
    for path in Path(__file__).parent.rglob("*.py"):
        app.env.note_dependency(str(path))


def name_folded_cells(app: Sphinx, doctree: Any) -> None:
    """Tell the set-up and the assertions from the code that draws a figure."""
    for cell in doctree.findall(nodes.container):
        if cell.get("hide_mode") and len(cell) == 1:
            name = folded_name(cell.astext())
            cell["prompt_show"] = f"Show the {name}"
            cell["prompt_hide"] = f"Hide the {name}"


def link_to_sources(app: Sphinx, doctree: Any) -> None:
    """Lead a link to a file of the library to its page, and not to a download."""
    for link in list(doctree.findall(addnodes.download_reference)):
        if re.fullmatch(r"[./]*optlib/[\w/]+\.py", target := link["reftarget"]):
            page = nodes.reference("", "", *link.children, refuri=f"{target}.html")
            link.replace_self(page)


def join_solutions(app: Sphinx, doctree: Any) -> None:
    """Move a solution's cell into its box, less what folds it and checks its prose."""
    for cell in list(doctree.findall(nodes.container)):
        if "tag_solution" in cell["classes"]:
            box = cell.previous_sibling()
            cell.parent.remove(cell)
            box[-1].append(cell)
            code = cell.next_node(nodes.literal_block)
            block = textwrap.dedent(code.astext().partition("\n")[2])
            code.rawsource = without_says(block)
            code[:] = [nodes.Text(code.rawsource)]


def unlink_solutions(app: Sphinx, doctree: Any, page: str) -> None:
    """A click on a solution's title should open it, and not jump to its exercise."""
    for box in doctree.findall(solution_node):
        box[0][:] = [nodes.Text(box[0].astext())]


def offer_notebook(app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
    """Put an .ipynb in the download menu, which the theme does only beside Binder."""
    if doctree is not None and is_notebook(Path(app.env.doc2path(page))):
        context["ipynb_source"] = f"{page}.ipynb"


def write_notebook(app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
    """Write the download, from the executed notebook and the numbers on its page."""
    if "ipynb_source" not in context:
        return
    name, options = context["ipynb_source"], app.config.html_theme_options
    repository, branch = options["repository_url"], options["repository_branch"]
    site = site_url(app.config.html_baseurl, repository)
    labels = {
        label: f"{site}{document}.html#{anchor}"
        for label, (document, anchor) in app.env.domaindata["std"]["anonlabels"].items()
    }
    article = BeautifulSoup(context["body"], "html.parser")
    built = Page(f"{site}{page}.html", article, labels)
    source = Path(app.env.doc2path(page))
    executed = with_outputs(source, app.config.nb_execution_cache_path)
    target = Path(app.outdir, "_sources", name)
    target.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(ordinary_notebook(executed, built, repository, branch), target)


def note_sources(app: Sphinx, page: str, _: str, context: Any, doctree: Any) -> None:
    """Remember the files of the library that the page links to."""
    LINKED.update(
        re.findall(r'href="[./]*(optlib/[\w/]+\.py)\.html', context.get("body", ""))
    )


def source_pages(app: Sphinx) -> Iterator[tuple[str, dict[str, str], str]]:
    """A page for each of those files, with an anchor on every line."""
    for name in sorted({*LINKED, *SOLVER_SOURCES.read_text(encoding="utf-8").split()}):
        text = Path(app.srcdir, name).read_text(encoding="utf-8")
        code = highlight(text, PythonLexer(), HtmlFormatter(linespans="L"))
        body = f'<h1>{name}</h1><div class="optlib-source">{code}</div>'
        yield name, {"title": name, "body": body}, "page.html"


def name_defaults(*arguments: Any) -> tuple[str | None, str | None]:
    """Show a default that is a function by its name: search=wolfe."""
    *_, signature, returns = arguments
    return signature and re.sub(r"<function (\w+)>", r"\1", signature), returns


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_config_value("optlib_digest", "", "env")
    app.add_config_value("optlib_has_pdf", False, "html")
    app.add_directive("playground", Playground)
    app.connect("config-inited", configure, priority=400)
    app.connect("config-inited", look_for_pdf)
    app.connect("env-before-read-docs", execute)
    app.connect("doctree-read", depend_on_tools)
    app.connect("doctree-read", name_folded_cells)
    app.connect("doctree-read", link_to_sources, priority=400)  # Before the copying.
    app.connect("doctree-read", unwrap_equations)
    app.connect("doctree-read", keep_punctuation)
    app.connect("doctree-read", label_pages)
    app.connect("doctree-read", label_terms)
    app.connect("doctree-read", make_cards)
    app.connect("doctree-read", join_solutions)
    app.connect("doctree-read", number_figures)
    app.connect("doctree-read", make_experiments)
    app.connect("doctree-resolved", unlink_solutions)
    app.connect("autodoc-process-signature", name_defaults)
    app.connect("autodoc-process-docstring", name_chapters)
    # The theme makes its buttons, and its own copy of the notebook, at priority 501.
    app.connect("html-page-context", offer_notebook, priority=400)
    app.connect("html-page-context", write_notebook, priority=900)
    app.connect("html-page-context", offer_pdf, priority=900)
    app.connect("html-page-context", note_sources)
    app.connect("html-collect-pages", source_pages)
    app.connect("html-page-context", aim_colab, priority=900)
    app.connect("html-page-context", drop_unused, priority=900)
    app.connect("html-page-context", write_vignettes)
    app.connect("build-finished", write_icons)
    app.connect("build-finished", write_index)
    app.connect("build-finished", runtime.install)
    return {"parallel_read_safe": True}
