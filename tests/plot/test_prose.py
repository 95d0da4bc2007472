"""`plot.says` holds a number in the text to a value, to the digits that are shown."""

import nbformat
import pytest

from optlib import plot
from optlib.plot._cells import CHANGED


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("JPY_SESSION_NAME", "book/part/page.md")
    return lambda text: (tmp_path / "page.md").write_text(text, encoding="utf-8")


@pytest.mark.parametrize(
    ("shown", "right", "wrong"),
    [
        ("4.47", [20**0.5, 4.465, 4.475], [4.4649, 4.4751, -4.47]),
        ("0.40", [0.3994], [0.39, 0.406, float("nan")]),
        ("47", [47, 46.6], [46, 48, float("inf")]),
        ("180,001", [180_001], [180, 1]),
        ("1{,}024", [1024], [1]),
        ("-0.25", [-0.25], [0.25]),
        ("−0.25", [-0.25], [0.25]),
        ("+20.59", [20.591], [-20.591]),
        (r"2.5 \times 10^{-3}", [2.54e-3], [2.5, 2.56e-3]),
        (r"3\cdot10^8", [2.998e8], [3, 3.6e8]),
    ],
)
def test_a_number_must_be_its_value_rounded(page, shown, right, wrong):
    page(f"We find that\n$x = {shown}$. And so on.")
    for value in right:
        plot.says("find that x = #", value)
    for value in wrong:
        with pytest.raises(AssertionError, match="The text says 'find that x = "):
            plot.says("find that x = #", value)


def test_a_phrase_never_takes_a_part_of_a_number(page):
    page("It takes 12.5 steps.")
    for phrase, part in [("takes #.", 12), ("# steps", 5), ("# steps", 2.5)]:
        with pytest.raises(AssertionError):
            plot.says(phrase, part)


def test_arrays_give_their_entries_in_turn(page):
    page(r"So $x = (0.68,\ 0.52)$ with $\mu = 0.47$.")
    plot.says(r"x = (#, #) with \mu = #", [0.6818, 0.5173], 0.4666)
    with pytest.raises(AssertionError, match="its 0.52 is 0.53"):
        plot.says(r"x = (#, #) with \mu = #", [0.6818, 0.53], 0.4666)
    with pytest.raises(ValueError, match="one value for each #"):
        plot.says("x = (#, #)", 0.6818)


def test_the_phrase_must_be_there_and_be_right_each_time(page):
    page("The ratio is 0.79. Remember that the ratio is 0.97.")
    plot.says("The ratio is #", 0.79)
    for phrase, fault in [("ratio is #", "its 0.97 is"), ("rate is #", "does not say")]:
        with pytest.raises(AssertionError, match=fault):
            plot.says(phrase, 0.79)


def test_nbval_names_a_downloaded_notebook(tmp_path, monkeypatch):
    quoted = nbformat.v4.new_markdown_cell("> The ratio\n> is $0.79$.")
    nbformat.write(nbformat.v4.new_notebook(cells=[quoted]), tmp_path / "saved.ipynb")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("JPY_SESSION_NAME", raising=False)
    monkeypatch.setenv("PYTEST_CURRENT_TEST", "mine/saved.ipynb::Cell 0 (setup)")
    plot.says("The ratio is #", 0.79)
    with pytest.raises(AssertionError):
        plot.says("The ratio is #", 0.8)


def test_a_reader_is_told_only_where_the_text_is_at_hand(page, monkeypatch, capsys):
    monkeypatch.setenv("OPTLIB_NOTEBOOK", "live")
    for expected in ("", CHANGED):
        with plot.checks():
            plot.says("The ratio is #", 0.5)
        assert capsys.readouterr().out.strip() == expected
        page("The ratio is 0.79.")
