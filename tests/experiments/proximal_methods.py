import numpy as np

SIGN = ("prox(v, rate)", "v - 3 * rate * np.sign(x)")
HALF = ("rate=1 / 6", "rate=1 / 12")
LONGER = ("maxiter=40", "maxiter=400")
A, b, TAU = np.array([[1, 1], [0, 2]]), np.array([7, -1]), 3
SOLUTION = np.array([4, 0])


def hop(path):
    """The longest of the last steps in x₂, which must keep crossing the kink."""
    last = path.x[-20:, 1]
    assert (last[1:] * last[:-1] < 0).sum() >= 10 and last.all()
    assert path.error[-20:].max() > 0.2
    return abs(np.diff(last)).max()


def claims(run, says):
    book, signed = run(), run(*SIGN)
    assert np.isclose(hop(run(*SIGN, *LONGER)), hop(signed), rtol=0.05)

    pull = A.T @ (b - A @ SOLUTION)
    assert pull[0] == TAU > abs(pull[1])
    says(r"A_2^\top r =", pull[1])
    assert not book.x[-20:, 1].any()
    assert np.linalg.norm(book.x[-1] - SOLUTION) < 0.01

    assert hop(run(*SIGN, *HALF, *LONGER)) < 0.6 * hop(signed)
