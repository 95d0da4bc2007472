import numpy as np

OPEN_LOOP = (
    "while (inputs := plan(x)) is not None:",
    "for u in plan(x):",
    "u = inputs[0]                         # 2. Keep only the first input.",
    "",
)
EXACT_MODEL = ("34.7, 0.7", "34.7, 1")
WATCHED = ("yield Iterate(x, u=u)", "yield Iterate(x); print(u_bar + u[0], 50 + x[0])")


def watched(outcome):
    """The power of each step, and the heater's temperature after it."""
    return np.array(outcome.printed.split(), float).reshape(-1, 2).T


def claims(run, says):
    book, blind = run(), run(*OPEN_LOOP)
    assert book.steps == blind.steps
    says("ends at", blind.x[-1], book.x[-1])

    planned = run(*OPEN_LOOP, *EXACT_MODEL, *WATCHED)
    power, heater = watched(planned)
    cut = np.argmax(power < 99)
    assert np.allclose(power[:cut], 100) and 49 < heater[cut] <= 50.5 + 1e-9
    assert watched(run(*OPEN_LOOP, *WATCHED))[1].max() < 43

    rise, planned_rise = blind.x[5:] - 23, planned.x[5:] - 23
    assert np.allclose(rise / planned_rise, 0.7, atol=1e-3)
    says("linear, so 70 % of the strength gives just 70 % of the planned rise")

    power, _ = watched(run(*WATCHED))
    assert np.allclose(power[: cut + 5], 100)
