"""What goes wrong in one answer costs that answer only."""

import signal
import subprocess
import sys
import time

import pytest

from optlib_homework._marking import process
from optlib_homework._marking.reading import Statement
from tests.marking.classroom import (
    COMMAND,
    ENVIRONMENT,
    LINES,
    RIGHT,
    first,
    hand_in,
    mark,
)

posix = pytest.mark.skipif(sys.platform == "win32", reason="not enforced on Windows")
linux = pytest.mark.skipif(sys.platform != "linux", reason="enforced only on Linux")
CHECKS = "from optlib_homework import check\ncheck(shamanskii)\n"


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ("while True: pass", "ran out of time"),
        ("while True: print('x' * 9999)", "ran out of time"),
        ("raise SystemExit(0)", "SystemExit"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("import os; os._exit(0)", "ended its process"),
        ("input()", "EOFError"),
        pytest.param("np.empty(2**27)", "MemoryError", marks=linux),
    ],
)
def test_a_runaway_costs_only_its_own_problem(tmp_path, line, says):
    limits = ["--time", "1" if "while" in line else "10", "--memory", "800"]
    marks = mark(tmp_path, {"a.py": first(line) + CHECKS + LINES}, *limits)
    lost, kept = marks["a.py", "shamanskii"], marks["a.py", "nearest_to_lines"]
    assert lost["passed"] == "0" and says in lost["reason"]
    assert kept["passed"] == "1", kept["reason"]


@posix
def test_time_spent_waiting_is_not_held_against_an_answer(tmp_path):
    code = "import time\npause = time.sleep(2.5)\n" + first("pause")
    marks = mark(tmp_path, {"a.py": code}, "--time", "2")
    assert marks["a.py", "shamanskii"]["passed"] == "1"


def test_the_clock_ends_a_process_that_only_waits(tmp_path):
    job = '{"name": "shamanskii", "seed": 1, "time": 60, "memory": 2048, "statements": '
    (tmp_path / "job").write_text(job + '[["", "import time; time.sleep(600)"]]}')
    assert process._run_worker(tmp_path, 1.5) is None


def test_a_worker_that_cannot_start_is_not_the_students_fault(monkeypatch):
    monkeypatch.setitem(process.ENVIRONMENT, "PYTHONHASHSEED", "no number")
    conditions = process.Conditions(seed=1, time=10, memory=2048)
    with pytest.raises(ChildProcessError, match="PYTHONHASHSEED"):
        process.attempt("shamanskii", [Statement("", RIGHT, set())], conditions)


def test_no_submission_reaches_another_or_shadows_a_module(tmp_path):
    spoils = "[open(n, 'w').write('1/0') for n in ('b.py', 'fractions.py')]"
    files = {
        "a.py": first(f"{spoils}; import fractions"),
        "a2.py": first("np.linalg.solve = None"),
        "b.py": first("import fractions, random; random.random()"),
        **dict.fromkeys(["numpy.py", "random.py", "csv.py", "typing.py"], RIGHT),
    }
    marks = mark(tmp_path, files)
    assert [name for (name, _), row in marks.items() if row["passed"] == "0"] == [
        "a2.py"
    ]
    assert {path.name for path in tmp_path.iterdir()} == {*files, "marks.csv"}
    assert {name: (tmp_path / name).read_text() for name in files} == files


def holds_a_lock(folder):
    """Lines that start a child, which holds a lock for as long as it lives."""
    return f"""\
import fcntl, subprocess, sys
lock = open({str(folder / "lock")!r}, "w")
held = fcntl.flock(lock, fcntl.LOCK_EX)
child = subprocess.Popen(
    [sys.executable, "-c", "import time; time.sleep(600)"], stdin=held or lock
)
ready = child and open({str(folder / "ready")!r}, "w")
"""


def eventually(condition):
    deadline = time.monotonic() + 120
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return met


def is_free(path):
    import fcntl

    with path.open() as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
    return True


@posix
def test_a_child_dies_with_the_answer(tmp_path):
    marks = mark(tmp_path, {"a.py": holds_a_lock(tmp_path) + first("ready.name")})
    assert marks["a.py", "shamanskii"]["passed"] == "1"
    assert eventually(lambda: is_free(tmp_path / "lock"))


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_keeps_the_table_and_leaves_nothing(tmp_path, stop):
    code = holds_a_lock(tmp_path) + first("ready and child.wait()")
    hand_in(tmp_path, {"a.py": code, "marks.csv": "old"})
    with subprocess.Popen(
        [*COMMAND, "."],
        cwd=tmp_path,
        env=ENVIRONMENT,
        stderr=subprocess.PIPE,
        # A job in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        assert eventually((tmp_path / "ready").exists)
        assert not is_free(tmp_path / "lock")
        running.send_signal(stop)
        assert b"marks.csv is unchanged" in running.stderr.read()
    assert running.returncode == 1
    assert [path.read_text() for path in tmp_path.glob("*.csv")] == ["old"]
    assert eventually(lambda: is_free(tmp_path / "lock"))
