"""Checks and solutions: strict in the build and the tests, gentle with a reader."""

import pytest

from optlib import plot
from optlib.plot._cells import CHANGED, folded

BLOCKS = [plot.checks, plot.solution]


@pytest.mark.parametrize("block", BLOCKS)
@pytest.mark.parametrize("mode", ["build", "test", None])
def test_a_failure_is_raised_in_the_build_and_under_pytest(block, mode, monkeypatch):
    monkeypatch.delenv("OPTLIB_NOTEBOOK", raising=False)
    if mode:
        monkeypatch.delenv("PYTEST_CURRENT_TEST")
        monkeypatch.setenv("OPTLIB_NOTEBOOK", mode)
    with pytest.raises(AssertionError), block():
        assert 1 + 1 == 3


@pytest.mark.parametrize("block", BLOCKS)
def test_a_reader_gets_one_line_and_only_on_a_failure(block, monkeypatch, capsys):
    monkeypatch.delenv("OPTLIB_NOTEBOOK", raising=False)
    monkeypatch.delenv("PYTEST_CURRENT_TEST")
    with block():
        assert 1 + 1 == 2
    assert not capsys.readouterr().out.strip()
    with block():
        assert 1 + 1 == 3
    assert capsys.readouterr().out.strip() == CHANGED
    with pytest.raises(KeyboardInterrupt), block():
        raise KeyboardInterrupt


def test_a_slip_in_a_solution_is_named(monkeypatch, capsys):
    monkeypatch.setenv("OPTLIB_NOTEBOOK", "live")
    with plot.solution():
        print(1 / 0)
    assert "ZeroDivisionError" in capsys.readouterr().out


def test_a_fold_is_closed_and_escapes_what_was_printed():
    box = folded("a < b", [{"text/html": "<table></table>", "text/plain": "t"}]).html
    assert box.startswith("<details>") and "<pre>a &lt; b</pre><table>" in box
