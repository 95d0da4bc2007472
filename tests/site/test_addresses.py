"""The site answers at every address that a release has had, and the API links back."""

import pytest
from bs4 import BeautifulSoup

from tools.released import ADDRESSES, addresses, recorded


@pytest.fixture(scope="module")
def api(built):
    return BeautifulSoup((built / "book/appendix/api.html").read_bytes(), "html.parser")


def test_no_released_address_is_gone(built):
    assert [page for page in recorded(ADDRESSES) if not (built / page).is_file()] == []


def test_every_address_is_on_record(built):
    """After adding a page or a listing's file, run `python -m tools.released`."""
    assert set(addresses(built)) <= set(recorded(ADDRESSES))


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("optlib.unconstrained.bfgs", "quasi-newton"),
        ("optlib.algorithms.newton.newton_method", "newton"),
        ("optlib.linprog", "linear-programming"),
    ],
)
def test_an_entry_of_the_api_leads_to_its_chapter(api, name, page):
    entry = api.find(id=name).find_next_sibling("dd")
    assert entry.select(f"p > a[href$='/{page}.html']")
