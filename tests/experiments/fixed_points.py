import numpy as np

HALF = ("x_next = T(x)", "x_next = (x + T(x)) / 2")
QUARTER = ("x_next = T(x)", "x_next = (3*x + T(x)) / 4")
ROOT = np.sqrt(20)


def claims(run, says):
    book, half, quarter = run(), run(*HALF), run(*QUARTER)
    assert (book.x[::2] == 2).all() and (book.x[1::2] == 10).all()
    says("quadratically, in", half.steps)
    x, e = half.x[:, 0], half.error
    assert e[-1] < 1e-9 and np.allclose(e[1:], e[:-1] ** 2 / (2 * x[:-1]), atol=1e-14)
    slope = -20 / ROOT**2
    says("is the mean of", 1, slope)
    assert np.allclose(x[1:], x[:-1] - (x[:-1] ** 2 - 20) / (2 * x[:-1]))

    ratios = quarter.error[1:] / quarter.error[:-1]
    says("fixed point is then", (3 + slope) / 4)
    assert np.allclose(ratios[-10:], (3 + slope) / 4, atol=1e-3)
