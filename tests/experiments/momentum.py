import numpy as np

BEFORE = ("f.gradient(y)", "f.gradient(x)")
NO_MOMENTUM = ("momentum=9 / 11", "momentum=0")
KAPPA = 100
BETA = (KAPPA**0.5 - 1) / (KAPPA**0.5 + 1)


def claims(run, says):
    book, ball = run(), run(*BEFORE)
    P = np.diff(ball.x, axis=0)
    assert np.allclose(P[1:], BETA * P[:-1] - ball.x[1:-1] * [1, KAPPA] / KAPPA)
    across = ball.x[:, 1]
    assert across.min() < -0.5 and (across[1:] * across[:-1] < 0).sum() > 10
    says("so a step of $1/L$")
    assert abs(book.x[1:, 1]).max() < 1e-8

    # For a damped wave, this shrinks at each step by the square of its modulus.
    energy = across[1:-1] ** 2 - across[2:] * across[:-2]
    shrinking = np.sqrt(energy[1:] / energy[:-1])
    assert np.allclose(shrinking, BETA**0.5)
    says(r"\sqrt\beta =", shrinking.mean())
    assert abs(ball.x[:, 0] - book.x[:, 0]).max() < 0.03 * abs(book.x[0, 0])
    assert abs(book.x[-1, 0]) < 0.02 * abs(book.x[0, 0])

    along = run(*BEFORE, *NO_MOMENTUM).x[:, 0]
    assert np.allclose(along[1:] / along[:-1], 1 - 1 / KAPPA)
    says(r"1 - 1/\kappa =", along[-1] / along[-2])
    assert along[-1] / along[0] > 0.5
