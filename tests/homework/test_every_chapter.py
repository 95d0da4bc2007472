"""Each chapter sets homework, and each problem has its stub, its check and its test."""

import ast
import importlib
import inspect
import re

import pytest

from optlib_homework._check import problems
from tools.notebooks import chapters, read

PROBLEM = r"```\{exercise\} By (hand|computer) (★{1,3}): .+\n:label: (hw-\S+)\n"
ATTEMPT = "```{code-cell} ipython3\n:tags: [remove-cell]\n\n# Your attempt.\n```\n"
each_chapter = pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)


def homework(path):
    text = path.read_text(encoding="utf-8")
    return text.partition("\n## Homework\n")[2].partition("\n## Further reading\n")[0]


def answers(path):
    return importlib.import_module(f"tests.homework.test_{path.stem.replace('-', '_')}")


def stubs(path):
    cells = [c for c in read(path).cells if "homework" in c.metadata.get("tags", [])]
    return [cell.source for cell in cells]


@each_chapter
def test_there_are_two_or_three_problems_and_no_solution(path):
    text = homework(path)
    kinds = [kind for kind, _, _ in re.findall(PROBLEM, text)]
    assert len(kinds) == text.count("{exercise}") and len(kinds) in (2, 3)
    assert set(kinds) == {"hand", "computer"}
    assert "{solution}" not in text and "plot.solution" not in text
    assert text.count("{code-cell}") == kinds.count("computer")


@each_chapter
def test_each_problem_by_computer_is_followed_by_a_cell_to_work_in(path):
    following = re.findall(
        r"By computer ★.*?\n```\n\n(.*?\n```\n)", homework(path), re.S
    )
    blank = following.count(ATTEMPT)
    assert blank + len(stubs(path)) == homework(path).count("By computer")
    assert len(stubs(path)) >= 1


@each_chapter
def test_each_problem_has_a_test_that_is_named_for_it(path):
    labels = [label for _, _, label in re.findall(PROBLEM, homework(path))]
    tests = {name for name in vars(answers(path)) if name.startswith("test_hw_")}
    assert tests == {f"test_{label.replace('-', '_')}" for label in labels}


@each_chapter
def test_a_stub_runs_by_itself_and_is_called_as_its_working_answer_is(path):
    for source in stubs(path):
        *head, last = ast.parse(source).body
        exec(ast.unparse(ast.Module(head, [])), names := {})
        report = eval(ast.unparse(last), names)
        name = last.value.args[0].id
        assert not report and report.message == f"{name} is not written yet."
        working = getattr(answers(path), name)
        assert inspect.signature(names[name]) == inspect.signature(working)
        assert inspect.getdoc(names[name])


@each_chapter
def test_a_check_is_tried_on_two_right_answers_and_three_wrong_ones(path):
    module = ast.parse(inspect.getsource(answers(path)))
    nodes = list(ast.walk(module))
    code = {f.name: ast.unparse(f) for f in nodes if isinstance(f, ast.FunctionDef)}
    calls = [n for n in nodes if isinstance(n, ast.Call)]
    tried = [
        [*map(ast.unparse, c.args)] for c in calls if ast.unparse(c.func) == "accepts"
    ]
    for name in re.findall(r"check\((\w+)\)", "".join(stubs(path))):
        ((_, other, *_),) = (names for names in tried if names[0] == name)
        first, second = (set(code[f].splitlines()) for f in (name, other))
        assert len(second - first) > len(second) / 2, "they share half of their lines"
        mistakes = getattr(answers(path), f"test_mistakes_in_{name}")
        assert len({row[:2] for row in mistakes.pytestmark[0].args[1]}) >= 3


def test_every_check_has_one_stub():
    called = [re.findall(r"check\((\w+)\)", s) for c in chapters() for s in stubs(c)]
    assert sorted(name for (name,) in called) == sorted(problems())
