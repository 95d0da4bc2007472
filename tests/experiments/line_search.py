import numpy as np

ANY_DECREASE = ("c1 *", "0 *")
DEMANDING = ("c1 *", "0.1 *")


def slope(x):
    return x + 2 * x / np.sqrt(1 + x * x)


def lengths(run):
    x = run.x[:, 0]
    return -np.diff(x) / slope(x[:-1])


def leaps(run):
    """The number of full steps before the first that is halved."""
    return int(np.argmin(np.isclose(lengths(run), 1)))


def claims(run, says):
    book, jammed, demanding = run(), run(*ANY_DECREASE), run(*DEMANDING)
    x = jammed.x[:, 0]
    says("The trial $a = 1$")
    assert np.allclose(lengths(jammed), 1)
    assert (np.diff(jammed.fun) < 0).all() and (x[1:] * x[:-1] < 0).all()
    cycle = np.sqrt(3)  # Where a full step leads from x to −x.
    says("close in on", cycle)
    assert np.allclose(abs(x[-2:]), cycle) and slope(cycle) > 3

    says("With $c_1 = 10^{-4}$")
    says(r"the promise $a\,|\varphi'(0)|$")
    says("After", n := leaps(book))
    assert np.array_equal(book.x[: n + 1], jammed.x[: n + 1])
    shares = -np.diff(jammed.fun) / slope(x[:-1]) ** 2
    assert shares[n] < 1e-4 < shares[n - 1]
    assert np.isclose(lengths(book)[n], 0.5) and book.error[n + 1] < 1e-3
    says("With 0.1 the search loses patience after a single leap")
    assert leaps(demanding) == 1
    assert book.error[-1] < 1e-4 and demanding.error[-1] < 1e-4
