"""The process that runs one answer. Its argument is the file that holds its job."""

import json
import linecache
import os
import random
import signal
import sys
from functools import partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from optlib_homework._check import check, problems
from optlib_homework._marking.reading import compiled

#: Characters of a message, so that the reason has room for the statements that raised.
LONGEST = 600


def main(path: Path) -> None:
    job = json.loads(path.read_text(encoding="utf-8"))
    name, seed = job["name"], job["seed"]

    def tell(**news: Any) -> None:
        path.with_name("news").write_text(json.dumps(news), encoding="utf-8")

    problems()  # Load the checks before the clock starts.
    random.seed(seed)
    np.random.seed(seed % 2**32)  # noqa: NPY002 - for an answer that draws from it
    module = sys.modules["__main__"] = ModuleType("__main__")
    names = vars(module)
    names["display"] = print  # A notebook has it without an import.
    _limit(job["time"], job["memory"])
    _silence()

    skipped = []
    for place, code in job["statements"]:
        tell(during=f"the statement at {place}")
        try:
            _run(place, code, names)
        except BaseException as error:
            skipped.append(f"The statement at {place} raised {_describe(error)}.")
    tell(during="the check")
    passed, reason = _judge(name, names.get(name), seed)
    tell(passed=passed, reason=" ".join([reason, *([] if passed else skipped)]))
    os._exit(0)  # Wait for no thread that the answer started.


def _limit(seconds: float, megabytes: int) -> None:
    if sys.platform != "win32":
        import resource

        # It counts processor time, and its signal ends the process.
        signal.setitimer(signal.ITIMER_PROF, seconds)
        limits = {resource.RLIMIT_CORE: 0, resource.RLIMIT_FSIZE: megabytes << 20}
        if sys.platform == "linux":
            limits[resource.RLIMIT_AS] = megabytes << 20
        for kind, size in limits.items():
            hard = resource.getrlimit(kind)[1]
            if hard == resource.RLIM_INFINITY or size < hard:
                resource.setrlimit(kind, (size, size))


def _silence() -> None:
    """Until now, standard error has told of faults that are not the student's."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def _run(place: str, code: str, names: dict[str, Any]) -> None:
    # So that a report can quote the line that raised.
    linecache.cache[place] = (len(code), None, code.splitlines(True), place)
    exec(compiled(code, place), names)


def _judge(name: str, answer: Any, seed: int) -> tuple[bool, str]:
    if not callable(answer):
        return False, f"{name} is not defined as a function."
    function: Any = answer if isinstance(answer, FunctionType) else partial(answer)
    function.__name__ = name
    try:
        report = check(function, seed=seed)
    except BaseException as error:
        return False, f"The check of {name} ended with {_describe(error)}."
    return report.passed, report.message[:LONGEST]


def _describe(error: BaseException) -> str:
    detail = str(error)
    if isinstance(error, SyntaxError) and error.text:
        detail = f"{error.msg} in `{error.text.strip()}`"
    return f"{type(error).__name__} ({detail[:LONGEST]})".removesuffix(" ()")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
