import os

import pytest

from tools.browser import serve
from tools.notebooks import ROOT


@pytest.fixture(scope="session")
def built():
    """The folder of the built book."""
    folder = ROOT / "_build" / "html"
    if not (folder / "book" / "index.html").exists():
        stop = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        stop("these tests read the built book: run `make book`")
    return folder


@pytest.fixture(scope="module")
def site(built):
    """The book's address. It lies under a sub-path, as it does on GitHub Pages."""
    with serve(built.parent) as address:
        yield f"{address}/{built.name}"


@pytest.fixture(scope="session")
def python_in_page(built):
    if not (built / "_static" / "python").exists():
        stop = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        stop("the book was built without the pages' Python: see what `make book` says")
