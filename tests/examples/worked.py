"""Read a worked example from its chapter, and hold each of its numbers to a listing."""

import re
import sys
from contextlib import contextmanager
from fractions import Fraction
from functools import cache

import numpy as np

from optlib.plot._prose import NUMBER, plain, rounds_to
from tools.notebooks import ROOT, chapters

EXAMPLE = re.compile(
    r"(?::label: (?P<box>alg-\S+)\n(?:(?!```).*\n)*```\n\n)?"
    r"```\{prf:example\}.*\n:label: (?P<label>eg-\S+)\n(?P<text>(?:(?!```).*\n)*)```"
)
# The first group takes what only looks like a quantity: an index, a power, the
# number of a step or of a chapter, and the zero of a test for a sign.
NUMERAL = re.compile(
    r"([_^](?:\{[^{}]*\}|\d)|(?:[<>]|\\[lg]e|\\ne) ?0(?![\d/]|\.\d)"
    r"|\b(?:[Ss]teps?|Chapter) \d+(?:(?:,| and| to) \d(?![\d/]|\.\d))*)"
    rf"|((?:[-−+] ?)?\d+/\d+(?!\.?\d))|{NUMBER}"
)


@cache
def examples():
    """Each example by its label, with the box that stands right before it, if any."""
    texts = (path.read_text(encoding="utf-8") for path in chapters())
    return {m["label"]: m for text in texts for m in EXAMPLE.finditer(text)}


def flat(text):
    r"""One line with no list marks, and with \tfrac12 or \tfrac{1}{2} as 1/2."""
    text = re.sub(r"(?m)^\d\. ", "", text)
    part = r"(?:\{(\d+)\}|(\d))"
    fraction = rf"\\[td]?frac ?{part}{part}"
    return plain(re.sub(fraction, lambda m: f"{m[1] or m[2]}/{m[3] or m[4]} ", text))


def agrees(value, shown):
    """A decimal is the value rounded. A whole number or a fraction is the value."""
    if "." in shown or "\\" in shown:
        return rounds_to(value, shown)
    exact = float(Fraction(re.sub("[ ,]", "", shown).replace("−", "-")))
    return abs(value - exact) <= 1e-6 * max(1, abs(exact))


class Reader:
    """Goes through a text once, from its start to its end, and skips no number."""

    def __init__(self, text):
        self.text, self.place = flat(text), 0
        self.numerals = [m for m in NUMERAL.finditer(self.text) if not m[1]]

    def says(self, words, *values):
        """These words come next, and the next numbers after them are these values.

        An array gives its entries row by row. A minus sign belongs to the number
        that follows it. Numbers within the words are taken as data.
        """
        start = self.text.find(flat(words), self.place)
        assert start >= 0, f"no {words!r} in “{self.text[self.place :]}”"
        self.reach(start)
        self.place = start + len(flat(words))
        ahead = [m for m in self.numerals if m.start() >= self.place]
        numbers = [float(v) for value in values for v in np.ravel(value)]
        assert len(ahead) >= len(numbers), f"too few numbers after {words!r}"
        for numeral, number in zip(ahead, numbers, strict=False):
            assert agrees(number, numeral[0]), f"{self.quote(numeral)} is {number:.9g}"
            self.place = numeral.end()

    def reach(self, end):
        for numeral in self.numerals:
            skipped = self.place < numeral.end() and numeral.start() < end
            assert not skipped, f"nothing checks {self.quote(numeral)}"

    def quote(self, numeral):
        before = self.text[max(0, numeral.start() - 40) : numeral.start()]
        return f"the {numeral[0]} after “{before}”"


def listings_of(box):
    """The names that the page of the small library gives for this box."""
    index = (ROOT / "book/appendix/algorithms.md").read_text(encoding="utf-8")
    row = re.search(rf"<{box}>.*", index)[0] if box else index
    return set(re.findall(r"~(optlib\.algorithms\.[\w.]+)", row))


@contextmanager
def example(label):
    """Gives `says`. The block must account for every number, and run the listing."""
    found, called = examples()[label], set()
    reader, profiler = Reader(found["text"]), sys.getprofile()

    def record(frame, event, _):
        name = frame.f_code.co_qualname.partition(".")[0]
        called.add(f"{frame.f_globals.get('__name__')}.{name}")

    sys.setprofile(record)
    try:
        yield reader.says
    finally:
        sys.setprofile(profiler)
    reader.reach(len(reader.text))
    assert called & listings_of(found["box"]), f"the listing of {label} did not run"
