"""How well the data determine the parameters of a fit."""

import math
from dataclasses import dataclass

import numpy as np

from optlib.core import Result
from optlib.core._arrays import Matrix, Vector, norm, svd
from optlib.core._checks import as_positive
from optlib.fitting._residuals import LinearModel


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Uncertainty:
    """What `uncertainty` found.

    Attributes
    ----------
    x : array
        The parameters.
    standard_errors : array
        Their estimated standard deviations. That of a parameter which the data do
        not determine is infinite.
    covariance, correlation : array
        The matrix σ²(JᵀJ)⁻¹, and the same scaled to a unit diagonal. Entries that
        involve an undetermined parameter are NaN.
    sigma : float
        The standard deviation of one residual.
    rank : int
        How many independent combinations of the parameters the data determine.
    singular_values : array
        Those of the Jacobian, with its columns scaled to unit length.
    undetermined : array
        Its orthonormal columns span the changes of x that leave the fit as it is.
    held : tuple of int
        The parameters that a bound holds. They count as known: their variances are
        zero, their correlations NaN, and the rest is that of the fit without them.

    Examples
    --------
    >>> from optlib import least_squares
    >>> fit = least_squares(lambda x: x[0] + x[1] - np.array([1, 2, 3]), [0, 0])
    >>> found = uncertainty(fit)
    >>> found.rank, found.standard_errors
    (1, array([inf, inf]))
    """

    x: Vector
    standard_errors: Vector
    covariance: Matrix
    correlation: Matrix
    sigma: float
    rank: int
    singular_values: Vector
    undetermined: Matrix
    held: tuple[int, ...] = ()

    def __repr__(self) -> str:
        lines, free = [], self.x.size - len(self.held)
        for i, error in enumerate(self.standard_errors):
            text = f"± {error:.3g}" if math.isfinite(error) else "not determined"
            text = "held by a bound" if i in self.held else text
            lines.append(f"x[{i}] = {self.x[i]:<12.7g} {text}")
        summary = f"sigma = {self.sigma:.3g}, rank {self.rank} of {free}"
        return "\n".join([*lines, summary])


def covariance(model: LinearModel, sigma: float) -> Matrix:
    """σ²(JᵀJ)⁻¹ from the SVD of J, so that its condition number is not squared."""
    _, s, Vt = model.svd
    root = sigma * Vt / s[:, None] / model.scale
    return root.T @ root


def uncertainty(result: Result, *, sigma: float | None = None) -> Uncertainty:
    """Standard errors and identifiability of the parameters of a fit.

    The estimates assume that the residuals are independent errors with mean zero
    and equal variance, and that the model is nearly linear over a few standard
    errors. If the variances differ, divide each residual by its own standard
    deviation before fitting.

    Parameters
    ----------
    result : Result
        A successful run of `least_squares` or of another method of this package.
    sigma : float, optional
        The standard deviation of one residual, if it is known. By default it is
        estimated as ‖r‖/√(m − rank), for m residuals. With a robust loss, twice the
        cost stands for ‖r‖², and the estimates are rougher.

    Examples
    --------
    >>> from optlib import least_squares
    >>> t, y = np.array([0, 1, 2, 3]), np.array([2.0, 1.2, 0.75, 0.45])
    >>> uncertainty(least_squares(lambda x: x[0] * np.exp(-x[1] * t) - y, [1, 1]))
    x[0] = 1.99562      ± 0.0126
    x[1] = 0.4968578    ± 0.00671
    sigma = 0.0132, rank 2 of 2
    """
    model = _model_of(result).without(held := result["active_mask"] != 0)
    m, rank = model.r.size, model.rank
    if sigma is None and m <= rank:
        raise ValueError(
            f"the fit has {m} residuals and rank {rank}, so none is left to estimate "
            "the noise from; expected more data, or a known sigma"
        )
    if sigma is None:
        # A heavy residual may be all rounding, which the next step would remove.
        plain = math.isclose(2 * result.fun, model.r @ model.r)
        misfit = norm(model.unexplained(model.r)) if plain else (2 * result.fun) ** 0.5
        spread = misfit / math.sqrt(m - rank)
    else:
        spread = as_positive("sigma", sigma)
    known = np.vstack([model.svd[2], np.eye(held.size)[held]])
    null = np.linalg.qr(known.T, mode="complete")[0][:, len(known) :]
    free = np.linalg.norm(null, axis=1) > 1e-6
    C = covariance(model, 1.0)
    C[free], C[:, free] = np.nan, np.nan
    C[held], C[:, held] = 0.0, 0.0
    widths = np.sqrt(C.diagonal())
    spans = np.where(held, np.nan, widths)
    return Uncertainty(
        x=result.x.copy(),
        standard_errors=np.where(free, np.inf, spread * widths),
        covariance=spread**2 * C,
        correlation=C / np.outer(spans, spans),
        sigma=spread,
        rank=rank,
        singular_values=svd((model.J / model.scale)[:, ~held])[1],
        undetermined=np.linalg.qr(null * free[:, None] / model.scale[:, None])[0],
        held=tuple(np.flatnonzero(held).tolist()),
    )


def _model_of(result: Result) -> LinearModel:
    if not isinstance(result, Result) or "residuals" not in result.details:
        raise TypeError(
            f"result is {result!r:.40}; expected a Result of optlib.least_squares"
        )
    if not result.success or "jacobian" not in result.details:
        raise ValueError(
            f"result has the status {result.status}; expected a fit that converged to "
            "a point with a finite Jacobian"
        )
    parts = (result.details[key] for key in ("residuals", "jacobian", "jacobian_error"))
    return LinearModel(result.x, *parts)
