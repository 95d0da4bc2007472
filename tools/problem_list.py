"""Rewrite the list that ends the lecturers' page: `python -m tools.problem_list`."""

import re
from collections.abc import Iterator
from pathlib import Path

from tools.notebooks import ROOT, chapters, parts

PAGE = ROOT / "book" / "appendix" / "lecturers.md"
START = "<!-- python -m tools.problem_list writes the rest of this page. -->\n"
HOMEWORK = re.compile(r" By (hand|computer) (★+): (.+)\n:label: (hw-\S+)\n")


def rows(number: int, chapter: Path) -> Iterator[str]:
    """The chapter's title, and a row for each of its problems."""
    text = chapter.read_text(encoding="utf-8")
    heading = re.findall(r"^# (.+)", text, re.M)[0]
    yield f"| **{number}** | **{heading}** | | |"
    for count, exercise in enumerate(text.split("```{exercise}")[1:], 1):
        if found := HOMEWORK.match(exercise):
            means, stars, title, label = found.groups()
            problem = f"[{title[0].upper()}{title[1:]}](#{label})"
            kind = "proof" if means == "hand" else "experiment"
            if stub := re.search(r"^check\((\w+)\)", exercise, re.M):
                problem, kind = f"{problem}<br>`{stub[1]}`", "algorithm"
            yield f"| {number}.{count} | {problem} | {kind} | {stars} |"


def page() -> str:
    """The page as it should be."""
    numbers = {path: number for number, path in enumerate(chapters(), 1)}
    lines = []
    for caption, names in parts().items():
        paths = [path for name in names if (path := ROOT / f"{name}.md") in numbers]
        if paths:
            lines += ["", f"### {caption}", ""]
            lines += ["| No. | Problem | Kind | Stars |", "|---|---|---|---|"]
            lines += [row for path in paths for row in rows(numbers[path], path)]
    prose = PAGE.read_text(encoding="utf-8").partition(START)[0]
    return prose + START + "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
