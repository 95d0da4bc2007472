import numpy as np

from optlib.algorithms.least_squares import add_reading, fitted_line
from tests.examples.worked import example


def test_line_fit():
    with example("eg-line-fit") as says:
        sums = np.zeros(5)
        for reading in [(0, 1), (1, 3), (2, 2), (3, 4)]:
            sums = add_reading(sums, *reading)
            says(f"| {reading} |", sums)
        N, St, Sy, Stt, Sty = sums
        Delta, (slope, intercept) = N * Stt - St**2, fitted_line(sums)
        says(r"\Delta &=", N * Stt, -(St**2), Delta)
        for terms, entry in [
            ([N * Sty, -St * Sy], slope),
            ([Stt * Sy, -St * Sty], intercept),
        ]:
            assert np.isclose(sum(terms) / Delta, entry)
            says("&=", terms, entry)
        says("fifth reading (4, 5)")
        N, St, Sy, Stt, Sty = sums = add_reading(sums, 4, 5)
        Delta, line = N * Stt - St**2, fitted_line(sums)
        assert np.isclose((N * Sty - St * Sy) / Delta, line[0])
        says("sums become", sums, Delta, line)
