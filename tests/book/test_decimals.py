"""A decimal in the prose is either checked by `plot.says`, or is a datum."""

import pytest

from tools.decimals import unchecked, without_says

PAGE = """\
---
jupytext: {text_representation: {extension: .md, format_name: myst}}
kernelspec: {display_name: Python 3, language: python, name: python3}
---

%s

```{code-cell} ipython3
rate = run(step=0.25)
assert rate < 0.8
plot.says("its rate is #", rate)
```
"""


@pytest.mark.parametrize(
    ("prose", "left"),
    [
        ("With the step $0.25$, its\nrate is $0.79$.", []),
        ("With the step 0.35, its rate is 0.79.", ["0.35"]),
        ("So its rate is 0.79. Remember that 0.79.", ["0.79"]),
        ("It stays below 0.8.", ["0.8"]),
        ("See §3.3 and §11.1–11.7, with Python 3.11 to 3.14.", []),
        ("```{exercise}\nTry 0.5.\n```\n\n```{solution} it\nIt is 0.6.\n```", ["0.6"]),
    ],
)
def test_only_a_result_with_no_check_is_left(tmp_path, prose, left):
    (page := tmp_path / "page.md").write_text(PAGE % prose, encoding="utf-8")
    assert [line.split()[0] for line in unchecked(page)] == left


def test_a_solution_is_shown_without_the_checks_of_its_prose():
    code = 'x = 1\nplot.says("#", x)\nprint(x)\ny = x\nplot.says(\n    "#", y\n)'
    assert without_says(code) == "x = 1\nprint(x)"
