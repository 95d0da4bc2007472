import numpy as np

DIAGONAL = ("return np.linalg.solve(H, -g)", "return -g / np.diag(H)")
H = np.array([[2, -5], [-5, 108]])


def claims(run, says):
    book, cheap = run(), run(*DIAGONAL)
    says("plunged in", book.steps)
    assert (book.error[1:] < book.error[:-1] ** 2).all() and book.error[-1] < 1e-9
    says("more than 15")
    assert 15 < cheap.steps < 30 and cheap.error[-1] < 1e-6

    e = cheap.x[8:] - [20, 3]
    surviving = e[:-1] @ (np.eye(2) - H / np.diag(H)[:, None]).T
    assert np.allclose(e[1:], surviving, rtol=0.01, atol=0)
    says("multiply the error by", rate := H[0, 1] ** 2 / (H[0, 0] * H[1, 1]))
    assert np.allclose(cheap.error[10:] / cheap.error[8:-2], rate, rtol=0.01)
