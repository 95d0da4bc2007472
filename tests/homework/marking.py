"""How the tests of the homework try an answer, and spoil one."""

import inspect
import os

from optlib_homework import check

# A student's cases are new each time. Try a new check with HOMEWORK_SEEDS=500.
SEEDS = range(int(os.environ.get("HOMEWORK_SEEDS", 5)))


def accepts(answer):
    for seed in SEEDS:
        report = check(answer, seed=seed)
        assert report.passed, report


def variant(answer, old, new):
    """The answer with one piece of its text replaced."""
    source, names = inspect.getsource(answer), dict(answer.__globals__)
    assert source.count(old) == 1, f"{old!r} is not there exactly once"
    exec(source.replace(old, new), names)
    return names[answer.__name__]


def rejects(answer, old, new, says):
    """The variant fails for every seed, and the report has the words `says`."""
    spoiled = variant(answer, old, new)
    for seed in SEEDS:
        report = check(spoiled, seed=seed)
        assert not report.passed and says in report.message, report
