"""Random searches for a case that breaks a theorem of Chapter 27."""

import numpy as np

from optlib.algorithms.basics import Smooth, run
from optlib.algorithms.trust_regions import cauchy_step, exact_step, trust_region_method


def models(seed, count, sizes):
    """Diagonal models with ties, zero curvature, zero slopes and hard cases."""
    rng = np.random.default_rng(seed)
    for n in rng.choice(sizes, count):
        H, g = np.diag(rng.choice([-2.0, -1, 0, 1, 4], n)), rng.choice([0, 0.1, -3], n)
        yield H, g, rng.choice([0.1, 1, 5])


def model(H, g, p):
    """m at a step, or at each row of p."""
    return p @ g + np.sum(p @ H * p, axis=-1) / 2


def test_the_cauchy_point_earns_its_decrease():
    """thm-cauchy-decrease. The bound is attained, so half of the step can miss it."""
    shortfalls = []
    for H, g, radius in models(0, 300, [1, 2, 5]):
        slope, size = np.linalg.norm(g), abs(H).max()
        bound = slope * min(radius, slope / size if size else np.inf) / 2
        p = cauchy_step(H, g, radius)
        assert np.linalg.norm(p) <= radius + 1e-12 and -model(H, g, p) >= bound - 1e-12
        shortfalls.append(bound + model(H, g, p / 2))
    assert max(shortfalls) > 0.1


def waves(A, tilt=0.0):
    """Σ cos(Ax)ᵢ plus a tilt. Its Hessian has a norm of at most ‖A‖²."""
    return Smooth(
        lambda x: np.cos(A @ x).sum() + tilt * x.sum(),
        lambda x: tilt - np.sin(A @ x) @ A,
        lambda x: -A.T * np.cos(A @ x) @ A,
    )


def test_cauchy_steps_bring_the_gradient_down():
    """thm-trust-convergence, with its proof's floors under the radius and each fall."""
    rng, tol = np.random.default_rng(1), 0.05
    for n in rng.integers(1, 4, 20):
        A, radius = rng.normal(size=(5, n)), rng.choice([1e-6, 1, 1e3])
        f, L = waves(A), np.linalg.norm(A, 2) ** 2
        steps = trust_region_method(
            f, rng.normal(size=n), step=cauchy_step, radius=radius
        )
        path, floor = run(steps, f.gradient, tol=tol), min(radius, tol / (16 * L))
        assert path[-1].optimality <= tol
        assert all(point.notes["radius"] >= floor for point in path[1:])
        assert (-np.diff([f(point.x) for point in path]) >= 5e-5 * tol * floor).all()


def test_convergence_needs_a_lower_bound_and_the_cauchy_decrease():
    """thm-trust-convergence fails on a tilted f, and for steps that shrink too fast."""
    shares = iter(0.5 ** np.arange(4, 100))

    def timid(H, g, radius):
        return next(shares) * cauchy_step(H, g, radius)

    for f, step in (waves(np.eye(1), 2), cauchy_step), (waves(np.eye(1)), timid):
        path = run(
            trust_region_method(f, np.ones(1), step=step), f.gradient, maxiter=40
        )
        assert min(point.optimality for point in path) > 0.5


def test_the_conditions_single_out_the_global_minimizer():
    """thm-exact-step against a grid. Without semidefiniteness they are not enough."""
    angles, gaps = np.linspace(0, 2 * np.pi, 361), []
    circle = np.transpose([np.cos(angles), np.sin(angles)])
    disk = np.concatenate([r * circle for r in np.linspace(0, 1, 11)])
    for H, g, radius in models(2, 200, [2]):
        p, lowest = exact_step(H, g, radius), model(H, g, radius * disk).min()
        length = np.linalg.norm(p)
        assert length <= radius + 1e-9 and model(H, g, p) <= lowest + 1e-9
        mu = -p @ (H @ p + g) / length**2 if length else 0.0
        assert np.allclose(H @ p + mu * p, -g) and abs(mu * (radius - length)) < 1e-8
        assert min(mu, mu + H.diagonal().min()) >= -1e-9
        if H.diagonal().all() and np.linalg.norm(newton := -g / H.diagonal()) <= radius:
            gaps.append(model(H, g, newton) - lowest)  # It meets both equations.
    assert max(gaps) > 1
