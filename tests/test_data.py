"""The measured data: their sizes, their blanks and their credits."""

import numpy as np
import pandas as pd
import pytest

from optlib import problems
from tools.notebooks import ROOT

DATA = ROOT / "optlib" / "problems" / "data"


@pytest.mark.parametrize("path", sorted(DATA.glob("*.csv")), ids=lambda path: path.stem)
def test_a_file_is_credited_and_reads_as_pandas_reads_it(path):
    assert f"`{path.name}`" in (DATA / "README.md").read_text(encoding="utf-8")
    ours, theirs = problems.measured(path.stem), pd.read_csv(path)
    assert list(ours) == list(theirs)
    for name, column in ours.items():
        if column.dtype == float:
            np.testing.assert_allclose(column, theirs[name])
        else:
            assert column.tolist() == theirs[name].fillna("").tolist()


def test_the_weeks_of_the_co2_record_are_as_the_chapters_count_them():
    dates = pd.to_datetime(
        problems.measured("co2")["date"].astype(int).astype(str), format="%Y%m%d"
    )
    days = (dates - pd.Timestamp("1958-01-01")).days
    assert days.tolist() == list(range(87, 87 + 7 * 2284, 7))


def test_an_unknown_name_is_refused():
    with pytest.raises(ValueError, match="Did you mean 'penguins'"):
        problems.measured("penguin")
