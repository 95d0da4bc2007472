import numpy as np

FADING = ("np.add(sums,", "np.add(0.7 * sums,")
HASTY = ("np.add(sums,", "np.add(0.1 * sums,")
TIMES = np.arange(36.0)
NOISE = np.random.default_rng(5).normal(0, 0.6, TIMES.size)
POSITIONS = np.minimum(2 + TIMES / 2, 13 - TIMES / 2) + NOISE


def weighted_fits(factor):
    """Each fit afresh, with a squared miss weighted by the factor to its age."""
    return [
        np.polyfit(TIMES[:n], POSITIONS[:n], 1, w=factor ** (TIMES[:n][::-1] / 2))
        for n in range(2, TIMES.size + 1)
    ]


def claims(run, says):
    book, fading, hasty = run(), run(*FADING), run(*HASTY)
    assert fading.error[-1] < book.error[-1] / 10
    says("end with a slope of", book.x[-1, 0])
    says("With fading it is", fading.x[-1, 0])
    for factor, fits in ((1, book), (0.7, fading), (0.1, hasty)):
        assert np.allclose(fits.x, weighted_fits(factor))
    says("*forgetting factor* 0.7")

    says("With 0.1")
    weights = 0.1**TIMES
    assert weights[:2].sum() > 0.98 * weights.sum()
    assert hasty.x[-10:, 0].std() > 5 * fading.x[-10:, 0].std()
