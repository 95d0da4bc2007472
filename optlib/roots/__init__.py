"""Fixed points, Newton's method for equations, and the speed of a sequence."""

from optlib.roots._fixed_point import convergence_order, fixed_point
from optlib.roots._newton import newton

__all__ = ["convergence_order", "fixed_point", "newton"]
