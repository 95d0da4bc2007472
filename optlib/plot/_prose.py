"""Hold the numbers in a notebook's sentences to the values that its code computes."""

import json
import os
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

# As in 47, 1,024, −0.25 and 2.5\times10^{-3}.
NUMBER = (
    r"((?:[-−+] ?)?(?<![\d.])(?:\d{1,3}(?:,\d{3})+|\d+)(?:\.\d+)?(?!\.?\d)"
    r"(?: ?\\(?:times|cdot) ?10\^(?:\{-?\d+\}|\d))?)"
)


def says(phrase: str, *values: ArrayLike) -> None:
    """Assert that the notebook's text has this phrase, with these values in it.

    Each # in the phrase stands for a number, which must be its value rounded to the
    digits that the text shows. Where the phrase occurs twice, both must be right.

    Parameters
    ----------
    phrase : str
        A few words of the text as it was last saved. Dollar signs may be left out.
    *values : float or array
        One number for each #. An array gives its entries in turn.

    Notes
    -----
    Jupyter and nbval tell a kernel which file it runs. Anywhere else there is no text
    to read, and nothing is checked.

    Examples
    --------
    To check the sentence "The root is x = 4.472, and its square is 20":

    >>> says("x = #, and its square is #", 20**0.5, 20)
    """
    numbers = [float(v) for value in values for v in np.ravel(value)]
    if len(numbers) != phrase.count("#"):
        raise ValueError(f"{phrase!r} needs one value for each #, not {numbers}.")
    if (page := _page()) is None:
        return
    if not (found := find(phrase, _text(page))):
        raise AssertionError(f"The text of {page.name} does not say {phrase!r}.")
    for match in found:
        for shown, number in zip(match.groups(), numbers, strict=True):
            if not rounds_to(number, shown):
                raise AssertionError(
                    f"The text says {match[0]!r}, but its {shown} is {number:.12g}."
                )


def plain(text: str) -> str:
    """One line, without the dollar signs, thin spaces and marks of quotation."""
    text = re.sub(r"^[> ]+|\$", "", text.replace("{,}", ","), flags=re.M)
    return " ".join(re.sub(r"(?<!\\)\\[,; ]", " ", text).split())


def find(phrase: str, text: str) -> list[re.Match[str]]:
    """Each place of the phrase in `plain(text)`, with a group for each number."""
    pattern = NUMBER.join(map(re.escape, plain(phrase).split("#")))
    return list(re.finditer(pattern, plain(text)))


def rounds_to(value: float, shown: str) -> bool:
    """Whether the value is within half a unit of the last digit that is shown."""
    digits = re.sub(r"\\(times|cdot)10\^", "e", re.sub(r"[ ,{}]", "", shown))
    number = Decimal(digits.replace("−", "-"))
    half = 10.0 ** int(number.as_tuple().exponent) / 2
    # A tie, such as 0.125 to two places, may be written either way.
    return abs(value - float(number)) <= half * (1 + 1e-6)


def _page() -> Path | None:
    """The file that this kernel runs. Both programs start it in that file's folder."""
    test = os.environ.get("PYTEST_CURRENT_TEST", "").partition("::")[0]
    for name in (os.environ.get("JPY_SESSION_NAME", ""), test):
        page = Path(Path(name).name)
        if page.suffix in (".md", ".ipynb") and page.is_file():
            return page
    return None


def _text(page: Path) -> str:
    """The source of every cell, since a figure's caption stands in its code."""
    text = page.read_text(encoding="utf-8")
    if page.suffix == ".md":
        return text
    return "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
