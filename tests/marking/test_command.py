"""The options, what is printed, and the table."""

import csv
import errno
import os
import re
from pathlib import Path

import pytest

import optlib_homework
from optlib_homework._marking import table
from optlib_homework._marking.table import Mark
from tests.marking.classroom import LINES, RIGHT, WRONG, hand_in, mark, rows, run


def test_a_class_is_marked_on_all_that_anyone_wrote(tmp_path):
    hand_in(tmp_path, {"a.py": RIGHT + LINES, "b/b.py": WRONG, "c.zip": ""})
    said = run(tmp_path, ".").stdout
    marks = rows(tmp_path)
    assert [(r["submission"], r["problem"], r["passed"]) for r in marks] == [
        ("a.py", "nearest_to_lines", "1"),
        ("a.py", "shamanskii", "1"),
        ("b/b.py", "nearest_to_lines", "0"),
        ("b/b.py", "shamanskii", "0"),
    ]
    assert "[2/2] b/b.py: 0 of 2" in said and re.search(r"Not marked.*\n  c.zip", said)
    assert re.search(r"^shamanskii +1 of 2 passed", said, re.M)

    (seed,) = {row["seed"] for row in marks}
    exec(WRONG, names := {})
    report = optlib_homework.check(names["shamanskii"], seed=int(seed))
    assert f"seed {seed}" in said
    assert marks[-1]["reason"].split() == report.message.split()


def test_the_problems_and_the_seed_can_be_chosen(tmp_path):
    chosen = ["--problems", "shamanskii", "lasso_sweep", "shamanskii", "--seed", "0"]
    mark(tmp_path, {"a.py": RIGHT + LINES, "marks.csv": "old"}, *chosen)
    assert [(r["problem"], r["passed"], r["seed"]) for r in rows(tmp_path)] == [
        ("shamanskii", "1", "0"),
        ("lasso_sweep", "0", "0"),
    ]


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("class --problems shamanski", "Did you mean shamanskii?"),
        ("class --problems 11.6", "The names are affine_scaling,"),
        ("class --seed -1", "expected 0 to"),
        ("class --time nan", "expected 1 to"),
        ("absent", "absent"),
        ("other", "no .ipynb or .py file"),
        ("blank", "no submission defines"),
        ("class --output absent/marks.csv", "cannot write"),
        ("class --output other", "not a file"),
        ("class --output class/a.py", "named as a submission"),
    ],
)
def test_a_mistake_is_found_before_the_run_and_loses_nothing(tmp_path, arguments, says):
    files = {"class/a.py": RIGHT, "other/a.txt": "", "blank/a.py": "", "marks.csv": "1"}
    hand_in(tmp_path, files)
    done = run(tmp_path, *arguments.split())
    assert done.returncode and says in done.stderr and "Traceback" not in done.stderr
    assert "Marking" not in done.stdout
    assert {name: (tmp_path / name).read_text() for name in files} == files


@pytest.mark.parametrize("delimiter", [",", ";"])
def test_no_cell_is_a_formula_or_holds_a_control_character(tmp_path, delimiter):
    texts = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "\r\n=1", "a;=1", 'a",=1']
    texts += ["\x00\x1b[2J\udcff"]
    table.write(tmp_path / "marks.csv", [Mark(t, "p", False, t) for t in texts], 1)
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [cell for row in csv.reader(file, delimiter=delimiter) for cell in row]
    assert not [c for c in cells if re.match(r"\s*[-=+@]", c) or not c.isprintable()]
    assert len({row["submission"] for row in rows(tmp_path)}) == len(texts)


def test_names_are_kept_for_excel_and_reasons_are_cut(tmp_path):
    table.write(tmp_path / "marks.csv", [Mark("é, 学.py", "p", True, "a" * 10**6)], 1)
    assert (tmp_path / "marks.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    (row,) = rows(tmp_path)
    assert row["submission"] == "é, 学.py" and 0 < len(row["reason"]) < 1000


def refuse(*arguments):
    raise OSError(errno.ENOSPC, "No space left on device")


def test_a_full_disk_keeps_the_old_table(tmp_path, monkeypatch):
    hand_in(tmp_path, {"marks.csv": "old"})
    monkeypatch.setattr(os, "fsync", refuse)
    with pytest.raises(OSError, match="No space"):
        table.write(tmp_path / "marks.csv", [Mark("a.py", "p", True, "")], 1)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_table_that_cannot_be_replaced_keeps_both(tmp_path, monkeypatch):
    hand_in(tmp_path, {"marks.csv": "old"})
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(OSError, match="The new marks are in") as caught:
        table.write(tmp_path / "marks.csv", [Mark("a.py", "p", True, "")], 1)
    assert b"a.py" in Path(str(caught.value).partition("are in ")[2]).read_bytes()
    assert (tmp_path / "marks.csv").read_text() == "old"


def test_completion_sees_check_and_other_names_are_missing():
    assert "check" in dir(optlib_homework) and not hasattr(optlib_homework, "mark")
