import numpy as np

UNSTRETCHED = ("np.linalg.qr(A)", "np.linalg.pinv(A).T, np.eye(2)")
OTHER_TIMES = ("rows @ [0.1, 1]", "rows @ [-2, 3]")


def claims(run, says):
    book, plain = run(), run(*UNSTRETCHED)
    A = np.column_stack([np.ones(10), np.linspace(1, 4, 10)])
    b = A @ [0.1, 1] + 0.5 * np.random.default_rng(5).normal(size=10)
    Q, t = A.T @ A, np.arange(11) / 10
    inverse = np.linalg.inv(Q)
    c = inverse @ A.T @ b
    assert np.allclose(book.x, c + np.outer(t - c[0], inverse[0] / inverse[0, 0]))
    assert (np.diff(book.x[:, 1]) < 0).all()
    assert np.allclose(plain.x, c + np.outer(t - c[0], [1, 0]))

    factor = Q[0, 0] * inverse[0, 0]
    says("now costs", factor)
    assert np.allclose(plain.error, (t - c[0]) ** 2 * Q[0, 0])
    assert np.allclose(book.error, (t - c[0]) ** 2 / inverse[0, 0])
    ratios = run(*OTHER_TIMES, *UNSTRETCHED).error / run(*OTHER_TIMES).error
    assert np.allclose(ratios, factor)
