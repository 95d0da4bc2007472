import numpy as np

SCALED = ("d = -f.gradient(x)", "d = -f.gradient(x) / [1, 50]")
SHORTENED = ("d = -f.gradient(x)", "d = -f.gradient(x) / 50")
HESSIAN = np.array([[2, -5], [-5, 108]])


def claims(run, says):
    book, scaled = run(), run(*SCALED)
    assert book.steps == 30 and book.error[-1] > 0.1
    says("the run ends in", scaled.steps)
    assert np.allclose(scaled.x[-1], [20, 3], rtol=0, atol=1e-3)

    says("{diag}(", weights := np.array([1, 50]))
    rounder = HESSIAN / np.sqrt(np.outer(weights, weights))
    kappa = np.linalg.cond([HESSIAN, rounder])
    says("falls from", kappa)
    says("leaves falls from", bounds := ((kappa - 1) / (kappa + 1)) ** 2)
    for result, bound in zip((book, scaled), bounds, strict=True):
        before, last = result.fun[-2:] + 343
        assert 0.8 * bound < last / before < bound

    assert np.allclose(run(*SHORTENED).x, book.x, rtol=0, atol=1e-6)
