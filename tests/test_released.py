"""A program that was written for a release keeps working."""

import pytest

from tools.released import SIGNATURES, breaks, recorded, signatures


def test_every_released_call_is_still_accepted():
    assert breaks(recorded(SIGNATURES), signatures()) == []


def test_every_signature_is_on_record():
    """After an addition, or a change of a default, run `python -m tools.released`."""
    assert signatures() == recorded(SIGNATURES)


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("f(a, b=1, *, c=2, **rest)", True),
        ("f(a=0, b=1, d=3, *, c=2, e=4, **rest)", True),
        ("f(a, b=1, c=2, **rest)", True),
        ("g(a, b=1, *, c=2, **rest)", False),
        ("f", False),
        ("f(x, b=1, *, c=2, **rest)", False),
        ("f(a, d=3, b=1, *, c=2, **rest)", False),
        ("f(a, *, b=1, c=2, **rest)", False),
        ("f(a, /, b=1, *, c=2, **rest)", False),
        ("f(a, b, *, c=2, **rest)", False),
        ("f(a, b=1, *, c=2, e, **rest)", False),
        ("f(a, b=1, **rest)", False),
        ("f(a, b=1, *, c=2)", False),
    ],
)
def test_a_change_breaks_only_if_some_old_call_no_longer_fits(new, fits):
    assert (breaks(["f(a, b=1, *, c=2, **rest)"], [new]) == []) == fits
