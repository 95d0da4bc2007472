"""The model from the whole Hessian, with or without constraints."""

import numpy as np

from optlib.core._arrays import EPS, Matrix, Vector, is_finite, largest
from optlib.core._bounded_lstsq import shortest_solution
from optlib.core._constraints import CountedConstraints
from optlib.core._hessian import Derivatives, Measured
from optlib.core._kuhn_tucker import Linearization
from optlib.core._scale import Scale
from optlib.core._verdict._active_set import WEAK, ActiveSet
from optlib.core._verdict._model import Model, Problem
from optlib.core._verdict._second_order import principal_axes, tangent_basis

# Derivatives are measured again if a variable's size proves wrong by this factor.
MISJUDGED = 1e3
# A Hessian serves for later points within this relative distance. Values confirm it.
REUSE = 1e-4
# A computed tangent leans into the constraints' normals by up to this angle.
TANGENT_ERROR = 1e-9
# A multiplier within this many errors of the gradient may be zero.
DOUBT = 10


class DenseModel(Model):
    """Constraints count as active `within` that relative distance.

    An `earlier` model, from a point close by, lends its second derivatives.
    """

    def __init__(
        self,
        problem: Problem,
        x: Vector,
        within: float,
        *,
        precise: bool = False,
        earlier: "DenseModel | None" = None,
    ) -> None:
        super().__init__(problem, x)
        self._precise, self._earlier = precise, earlier
        self.own: Measured | None = (
            earlier.own if earlier else None
        )  # The Hessian of f.
        self.measured_at: Vector = earlier.measured_at if earlier else x
        con = self.con
        df, parts = self._first_derivatives()
        self.steps = earlier.steps if earlier else df.steps
        self.gradient, self.gradient_error = df.first, df.first_error
        self.noise = max(self.noise, df.noise)
        self.finite = all(is_finite(part.first) for part in (df, *parts))
        if not self.finite:
            return
        if con is not None:
            self._estimate_multipliers(con, df, parts, within)
        if earlier and (earlier.free >= self.free).all():
            self.hessian: Measured = earlier.hessian
        else:
            self.hessian = self._second_derivatives(df, parts)
        self.finite = is_finite(self.hessian.value) and is_finite(self.hessian.error)
        if self.finite:
            self._diagonalize()

    def serves(self, x: Vector) -> bool:
        """Whether these second derivatives may stand in for those at x."""
        definite = self.finite and bool(self.positive.size) and not self.flat.size
        return definite and self.length(x - self.measured_at) <= REUSE

    def times(self, d: Vector) -> Vector:
        return self.hessian.value @ d

    def _first_derivatives(self) -> tuple[Derivatives, list[Derivatives]]:
        """Those of f and of the constraints, and the sizes that they imply."""
        x, functions = self.x, [] if self.con is None else self.con.functions
        guess = np.maximum(np.abs(x), self.f.size)
        for _ in range(3):
            df = self.problem.derivatives(self.f, x, guess)
            if self._earlier:
                df.noise = self._earlier.noise
            parts = [Derivatives(c, x, guess) for c in functions]
            if not self._earlier and (self.f.has_hessian or not df.by_values):
                self.own = df.hessian(precise=self._precise)
            bends = df.diagonal if self.own is None else self.own.value.diagonal()
            self.size = Scale(
                self.extent,
                np.hstack([self.value, *(part.value for part in parts)]),
                np.vstack([df.first, *(part.first for part in parts)]),
                np.vstack([bends, *(part.diagonal for part in parts)]),
            )(x)
            wrong = np.maximum(guess / self.size, self.size / guess) > MISJUDGED
            if not wrong.any():
                break
            guess = np.where(wrong, self.size, guess)
        self.gradient_size = np.abs(bends) * self.size
        if self.own is not None:
            self.gradient_size = np.abs(self.own.value) @ self.size
        return df, parts

    def _estimate_multipliers(
        self,
        con: CountedConstraints,
        df: Derivatives,
        parts: list[Derivatives],
        within: float,
    ) -> None:
        x, p = self.x, con.h.m
        self.levels = con.values(x)
        J = np.vstack([np.zeros((0, x.size)), *(part.first for part in parts)])
        at = Linearization(
            x=x,
            gradient=df.first,
            h=self.levels[:p],
            h_jac=J[:p],
            g=self.levels[p:],
            g_jac=J[p:],
            lower=con.lower,
            upper=con.upper,
        )
        self.active = active = ActiveSet(at, self.size, within, con.dependence)
        terms = np.abs(df.first) + np.nan_to_num(self.gradient_size)
        self.binding = active.binding(
            (terms + DOUBT * df.first_error / WEAK) * self.size
        )
        pinned = active.normals[self.binding & active.is_bound].any(axis=0)
        self.free = ~pinned & (con.lower < con.upper)
        self.y = np.zeros(con.m)
        held = active.index[self.binding & ~active.is_bound]
        self.y[held] = active.general[held]
        self.gradient = df.first + self.y @ J
        for part, y in self._loaded(parts):
            self.by_values |= part.by_values
            self.constraint_noise += np.abs(y) @ (
                part.noise + EPS * np.abs(part.first) @ abs(x)
            )
            self.gradient_error = self.gradient_error + np.abs(y) @ part.first_error
        self.noise += self.constraint_noise

    def _loaded(self, parts: list[Derivatives]) -> list[tuple[Derivatives, Vector]]:
        """h and g with their multipliers, unless those are all zero."""
        ends = np.cumsum([part.value.size for part in parts], dtype=int)
        pairs = zip(parts, np.split(self.y, ends)[:-1], strict=True)
        return [(part, y) for part, y in pairs if y.any()]

    def _second_derivatives(
        self, df: Derivatives, parts: list[Derivatives]
    ) -> Measured:
        """The Hessian of the Lagrangian, with zeros for variables held at a bound."""
        n = self.x.size
        if not (self._precise or self.tangent(self.binding).size):
            return Measured(np.zeros((n, n)), np.zeros((n, n)))  # A vertex needs none.
        if self.own is None:
            self.own = df.hessian(free=self.free, precise=self._precise)
        H, error = self.own
        for part, y in self._loaded(parts):
            more = part.hessian(y, free=self.free, precise=self._precise)
            H, error = H + more.value, error + more.error
        block = np.outer(self.free, self.free)
        return Measured(np.where(block, H, 0.0), np.where(block, error, 0.0))

    def scaled_hessian(self) -> Measured:
        """In the variables x / size."""
        return Measured(
            *(part * self.size * self.size[:, None] for part in self.hessian)
        )

    def tangent(self, held: Vector) -> Matrix:
        """A basis, in x / size, of the free moves that keep the constraints `held`."""
        Z = np.eye(self.x.size)[:, self.free]
        if self.active is None:
            return Z
        normals = self.active.normals[held][:, self.free]
        normals = normals[np.abs(normals).max(axis=1, initial=0.0) > EPS]
        return Z @ tangent_basis(normals, self.active.dependence)

    def _diagonalize(self) -> None:
        """Split the tangent space by the sign of curvature, and take Newton's step."""
        size, active, H = self.size, self.active, self.scaled_hessian()
        axes = principal_axes(H, self.tangent(self.binding))
        V, curvatures, signs = axes.directions, np.abs(axes.curvatures), axes.signs
        residual = self.gradient * size if active is None else active.residual
        pull = np.abs(self.gradient * size if active is None else active.gradient)
        self.terms = max(
            largest(H.value),
            largest(pull),
            largest(self.gradient_size * size * self.free),
        )
        rounding = 4 * EPS * np.abs(self.hessian.value) @ np.abs(self.x)
        self.grain = EPS * float(rounding @ np.abs(self.x))
        null = np.linalg.qr(V[:, signs == 0])[0] if 0 in signs else V[:, :0]
        V = V - null @ (null.T @ V)  # That leaves each curvature as it is.
        self.flat = np.hstack([V[:, signs < 0], null])
        error = (
            (self.gradient_error + rounding) * size + TANGENT_ERROR * pull
        ) @ np.abs(null)
        self.flat_slope = largest(np.maximum(np.abs(residual @ null) - error, 0.0))
        self.flat = size[:, None] * self.flat / np.abs(self.flat).max(axis=0)
        self.concave = -1 in signs

        roots = V[:, signs != 0] / np.sqrt(curvatures[signs != 0])
        slopes = residual @ roots
        step, self.gain = -roots @ slopes, float(slopes @ slopes) / 2
        self.flat_gain = float(np.sum(slopes[signs[signs != 0] < 0] ** 2)) / 2
        if active is not None:
            held = active.is_equality | (active.y > 0)
            gaps = active.values[held]
            step -= shortest_solution(active.normals[held], gaps, active.dependence)
        self.step = size * step
        # Turn the positive directions so that they are orthogonal as well as conjugate.
        roots = roots[:, signs[signs != 0] > 0]
        if self.concave:  # A move along them must not undo one along a flat direction.
            Q = np.linalg.qr(V[:, signs < 0])[0]
            roots = roots - Q @ (Q.T @ roots)
        U, lengths, _ = np.linalg.svd(roots, full_matrices=False)
        self.positive = size[:, None] * U * lengths
