import numpy as np

LONGEST = ("min(rows", "max(rows")
A, SUPPLY = np.array([[1, 2], [1, 1], [2, 1]]), np.array([16, 9, 14])


def claims(run, says):
    book, longest = run(), run(*LONGEST)
    assert np.allclose(book.x, [[0, 0], [7, 0], [5, 4]])
    assert (book.x @ A.T <= SUPPLY + 1e-9).all()

    outside, corner = longest.x[1:3]
    assert longest.steps == 10
    assert np.allclose(longest.x[1:], [outside, corner] * 5)
    assert longest.printed.split()[1:] == ["2", *["1", "2"] * 5]
    says("on the machine, to", outside)
    wood, machine, labor = SUPPLY - A @ outside
    assert np.isclose(wood, 0) and machine < -1 and labor < -1
    says("a profit of", outside @ [40, 30])
    says("to the corner", corner)
    wood, machine, labor = SUPPLY - A @ corner
    assert np.isclose(wood, 0) and machine > 0.5 and labor > 0.5
    says("returns to", longest.x[3])
