"""Run one answer in a process and a folder of its own, and clear both away."""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from optlib_homework._marking.reading import Statement

#: An answer that sleeps uses no processor time, so the clock gives it this many limits.
PATIENCE = 6
#: Seconds on the clock that are added for Python to start.
START = 10
ENVIRONMENT = {
    # With one thread, neither time nor memory grows with the number of cores.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    "MPLBACKEND": "agg",
    "PIP_NO_INDEX": "1",
    "PYTHONHASHSEED": "0",
    "PYTHONUTF8": "1",
}


@dataclass(frozen=True, kw_only=True)
class Conditions:
    """What is the same for the whole class. The limits are in seconds and megabytes."""

    seed: int
    time: float
    memory: int


def attempt(
    name: str, statements: list[Statement], conditions: Conditions
) -> tuple[bool, str]:
    """Whether the function `name` that these statements define passes, and why."""
    code = [(statement.place, statement.code) for statement in statements]
    job = asdict(conditions) | {"name": name, "statements": code}
    clock = START + PATIENCE * conditions.time
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        (folder / "job").write_text(json.dumps(job), encoding="utf-8")
        status = _run_worker(folder, clock)
        if not (folder / "news").exists():
            said = (folder / "errors").read_text(encoding="utf-8", errors="replace")
            raise ChildProcessError(f"Python did not start for {name}. {said}".strip())
        try:
            news = json.loads((folder / "news").read_bytes())
        except ValueError:  # It was stopped as it wrote.
            news = {"during": "the check"}
    if "passed" in news:
        return news["passed"], news["reason"]
    if status is None:
        fate = f"ran out of time ({clock:g} s on the clock)"
    elif sys.platform != "win32" and status == -signal.SIGPROF:
        fate = f"ran out of time ({conditions.time:g} s of the processor)"
    else:
        fate = f"ended its process (status {status})"
    return False, f"{name} {fate} in {news['during']}."


def _run_worker(folder: Path, clock: float) -> int | None:
    """Its exit status, or None if it was still running after so many seconds."""
    work = folder / "work"
    work.mkdir()
    paths = {
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "TMPDIR": str(work),
    }
    with (folder / "errors").open("wb") as errors:
        process = subprocess.Popen(
            # -P keeps the files that an answer writes from being imported.
            [sys.executable, "-P", "-m", f"{__package__}.worker", folder / "job"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=errors,
            cwd=work,
            env=os.environ | ENVIRONMENT | paths,
            start_new_session=True,
        )
    try:
        return process.wait(clock)
    except subprocess.TimeoutExpired:
        return None
    finally:
        _kill_with_children(process)


def _kill_with_children(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    elif process.poll() is None:
        command = ["taskkill", "/F", "/T", "/PID", str(process.pid)]
        subprocess.run(command, capture_output=True)
    process.kill()
    process.wait()
