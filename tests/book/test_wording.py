"""The chapters stand alone, their boxes are exact, and the glossary leads to them."""

import re

import pytest

from tools.notebooks import ROOT, chapters

APPENDIX = ROOT / "book" / "appendix"
GLOSSARY = (APPENDIX / "glossary.md").read_text(encoding="utf-8")
ENTRIES = re.findall(
    r"^- \*\*(.+?)\.\*\* (?:See \*(.+?)\*,)?.*\[Chapter (\d+)\]\(#(\S+)\)$",
    GLOSSARY,
    re.M,
)
VAGUE = r"\b(clearly|enough|generous|small|tiny|closely|usually|nearly|just short)\b"
# Bold names of the book's own examples and labels, which are no terms of the field.
LOCAL = {"double well", "double integrator", "poisson matrix", "deal–grove model"}
LOCAL |= {
    "iterate",
    "minors",
    "sweep",
    "linear with ratio",
    "negative",
    "jacobian matrix",
}

each_chapter = pytest.mark.parametrize("path", chapters(), ids=lambda path: path.stem)


def prose(path):
    """A chapter's text after the line on running it, without its cells."""
    text = path.read_text(encoding="utf-8").partition("any open cell.")[2]
    return re.sub(r"```\{code-cell\}.*?\n```\n", "", text, flags=re.S)


def flat(text):
    return " ".join(text.lower().split())


@each_chapter
def test_a_chapter_needs_neither_course(path):
    assert not re.findall(r"tsakalis|\bthe notes\b|\blectures?\b", flat(prose(path)))


@each_chapter
def test_further_reading_is_in_the_bibliography(path):
    reading = " ".join(prose(path).partition("\n## Further reading\n")[2].split())
    titles = re.findall(r", (\*.+?\*),", reading)
    bibliography = (APPENDIX / "bibliography.md").read_text(encoding="utf-8")
    assert titles and all(title in bibliography for title in titles)


@each_chapter
def test_a_box_has_inputs_and_an_end_and_no_vague_word(path):
    boxes = re.findall(r"\{prf:algorithm\}.*?\n\n(.*?)\n```", prose(path), re.S)
    for box in map(flat, boxes):
        assert box.startswith("given") and re.search(r"\b(until|stop|return)\b", box)
        assert not re.findall(VAGUE, box), box


@each_chapter
def test_a_bold_term_is_in_the_glossary(path):
    terms = map(flat, re.findall(r"\*\*([^*]+)\*\*", prose(path)))
    terms = {term.rstrip(":") for term in terms if not term.endswith(".")}
    known = flat(GLOSSARY)
    assert [term for term in terms - LOCAL if term not in known] == []


def test_the_glossary_is_in_order_and_has_each_name_once():
    keys = [re.sub(r"[^a-z0-9]", "", name.lower()) for name, *_ in ENTRIES]
    assert keys == sorted(set(keys)) and len(keys) == GLOSSARY.count("\n- ")


def test_an_entry_leads_to_a_section_that_uses_its_name():
    texts = [path.read_text(encoding="utf-8") for path in chapters()]
    astray = []
    for name, main, number, label in ENTRIES:
        mark = rf"^(?:\({label}\)=\n.|:label: {label}\n)(.*?)(?=^## |\Z)"
        section = re.search(mark, texts[int(number) - 1], re.M | re.S)
        if not section or flat(main or name) not in flat(section[1]):
            astray.append(name)
    assert astray == []


@each_chapter
def test_no_line_of_prose_begins_as_a_comment_and_vanishes(path):
    assert not re.findall(r"^%.*", prose(path), re.M)
