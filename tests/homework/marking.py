"""How the tests of the homework try an answer, and spoil one."""

import inspect
import os

import numpy as np

from optlib_homework import check
from optlib_homework._check import CASES, problems
from optlib_homework._problem import Answer, Wrong

# A student's cases are new each time. Try a new check with HOMEWORK_SEEDS=500.
SEEDS = range(int(os.environ.get("HOMEWORK_SEEDS", 30)))


def named(name, function):
    def answer(*arguments):
        return function(*arguments)

    answer.__name__ = name
    return answer


def accepts(*answers):
    """All pass for every seed, under the name of the first."""
    for answer in answers:
        for seed in SEEDS:
            report = check(named(answers[0].__name__, answer), seed=seed)
            assert report.passed, f"{answer.__name__}: {report}"


def variant(answer, old, new):
    """The answer with one piece of its text replaced."""
    source, names = inspect.getsource(answer), dict(answer.__globals__)
    assert source.count(old) == 1, f"{old!r} is not there exactly once"
    exec(source.replace(old, new), names)
    return names[answer.__name__]


def exposes(case, answer, seed):
    try:
        problems()[answer.__name__](Answer(answer), np.random.default_rng(seed), case)
    except Wrong:
        return True
    return False


def rejects(answer, old, new, says):
    """The variant fails for every seed, and the report has the words `says`.

    That must not be the luck of many draws: one and the same case always exposes it.
    """
    spoiled = variant(answer, old, new)
    for seed in SEEDS:
        report = check(spoiled, seed=seed)
        assert not report.passed and says in report.message, report
    assert any(
        all(exposes(case, spoiled, seed) for seed in SEEDS) for case in range(CASES)
    ), "no case exposes it for every seed"
