import ast

import numpy as np

RIGID = ("expand=2", "expand=1")
WATCHED = (
    'print(dict(Counter(point.notes["move"] for point in walk[1:])))',
    'print([(p.notes["move"], p.notes["simplex"].tolist()) for p in walk])',
)


def triangles(result):
    moves, vertices = zip(*ast.literal_eval(result.printed), strict=True)
    return np.array(moves[1:]), np.array(vertices)


def claims(run, says):
    book, rigid = run(), run(*RIGID)
    says("only halfway")
    assert 0.45 < np.linalg.norm(rigid.x[-1] - [20, 3]) / np.hypot(20, 3) < 0.55
    says("and all", rigid.steps)
    assert ast.literal_eval(rigid.printed) == {"reflect": rigid.steps}
    _, X = triangles(run(*RIGID, *WATCHED))
    assert np.allclose(np.linalg.norm(X - np.roll(X, 1, axis=1), axis=2), 0.5)

    moves, X = triangles(run(*WATCHED))
    areas = abs(np.linalg.det(X[:, 1:] - X[:, :1]))
    assert np.allclose((areas[1:] / areas[:-1])[moves == "expand"], 2)
    assert 3 <= (moves == "expand").sum() <= 8
    assert book.error[20] < 1 and np.allclose(book.x[-1], [20, 3], rtol=0, atol=0.01)
