"""Public measurements. `data/README.md` has their sources and licenses."""

import csv
from importlib.resources import files

import numpy as np

from optlib.core._arrays import Vector
from optlib.core._checks import choose

NAMES = (
    "engel",
    "co2",
    "penguins",
    "stigler_foods",
    "stigler_minimums",
    "tclab_step",
    "tclab_sine",
)
BLANK = ("", "NA")


def measured(name: str) -> dict[str, Vector]:
    """The columns of a set of measured data, which is installed with the library.

    No row is dropped. A blank entry is NaN among numbers, and "" among words.

    Parameters
    ----------
    name : str
        "engel"
            The `income` and `foodexp` of 235 Belgian households, in francs a year.
            Engel (1857), and Koenker and Bassett (1982); public domain.
        "co2"
            The `date` (YYYYMMDD) of 2,284 weeks, and the `co2` over Mauna Loa in parts
            per million, of which 59 are blank. Keeling and Whorf (2004); public domain.
        "penguins"
            The `species`, `bill_length_mm`, `bill_depth_mm` and more of 344 birds.
            Kristen Gorman and Palmer Station LTER, by way of Horst, Hill and Gorman;
            CC0.
        "stigler_foods", "stigler_minimums"
            77 foods, with nine nutrients for a dollar at the prices of 1939, and the
            `daily_minimum` of each `nutrient`. Stigler (1945), by way of Google
            OR-Tools; Apache-2.0.
        "tclab_step", "tclab_sine"
            Two experiments on a small heater: `Time` in seconds, the sensors `T1` and
            `T2` in °C, and the heaters `Q1` and `Q2` in percent. Alexander Dowling,
            University of Notre Dame; BSD 3-clause.

    Examples
    --------
    >>> measured("co2")["co2"][4:8]
    array([316.4, 316.9,   nan, 317.5])
    """
    path = files("optlib.problems") / "data" / f"{choose('data', name, NAMES)}.csv"
    rows = filter(None, csv.reader(path.read_text(encoding="utf-8").splitlines()))
    return {title: _column(entries) for title, *entries in zip(*rows, strict=True)}


def _column(entries: list[str]) -> Vector:
    try:
        return np.array([np.nan if e in BLANK else float(e) for e in entries])
    except ValueError:
        return np.array(["" if e in BLANK else e for e in entries])
