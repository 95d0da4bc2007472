"""The site answers at every address that a release has had."""

from tools.released import ADDRESSES, addresses, recorded


def test_no_released_address_is_gone(built):
    assert [page for page in recorded(ADDRESSES) if not (built / page).is_file()] == []


def test_every_address_is_on_record(built):
    """After adding a page or a listing's file, run `python -m tools.released`."""
    assert set(addresses(built)) <= set(recorded(ADDRESSES))
