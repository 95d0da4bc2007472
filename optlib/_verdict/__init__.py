"""The one verdict on a smooth problem: is this point a local minimizer?

It serves minimization with and without constraints, and fits. Nothing in it changes
with the units of f, of x or of a constraint.

1. The point is feasible.
2. Newton's step on the active constraints is within the tolerance.
3. If the reduced Hessian is positive definite beyond its error, and values of f
   confirm it, the second-order sufficient conditions hold.
4. Otherwise values of f decide, along the directions that the Hessian leaves open.

The last step is a finite search, and so is evidence and not proof.

=================================================  ==================================
`_minimizer`                                       a generator, run under this verdict
`_judge`                                           when to look, and when to restart
`_examine`, `_findings`                            the four steps, and their outcomes
`_model`, `_dense`, `_matrix_free`                 what is measured at the point
`_conditions`, `_confirm`                          multipliers and curvatures: step 3
`_probe`, `_walk`, `_growth`                       step 4
`_reduced`, `_projection`                          f along the constraints, for step 4
=================================================  ==================================

The judges in `constrained`, `fitting` and `unconstrained` subclass `SmoothJudge`, which
takes bounds itself. A fit that it cannot certify gets a second look in
`fitting._whitened`. LPs and QPs, duality gaps, linear systems, brackets, roots and
plans of control have other certificates, and judges of their own.

Each measurement has one source:

- a finite difference: `Axis` in `core._differences`, where `Differencer` chooses how
  cheap a method's may be;
- a Hessian, with its error: `Derivatives` in `core._hessian`;
- the sign of a curvature: `principal_axes` in `_conditions`;
- the size of a variable: `Scale` in `core._scale`.

Rules for a change:

- A judge answers "go on", `Restart` or `Stop`, and changes nothing that a method reads:
  it calls `sample`, which leaves no trace. The driver does each restart.
- A point that gets a wrong verdict becomes a row of ``benchmarks/trap_problems.py``.
  Mend the mechanism, or make it say that it cannot decide. Add no probe for the case.
- A message names only a cause that was measured.
- A threshold has a name, and a comment that says why it has its value.
- Afterwards run ``python -m benchmarks nonlinear traps``. The tests run only a sample
  of the traps' settings.
"""

from optlib._verdict._conditions import ActiveSet, principal_axes, tangent_basis
from optlib._verdict._dense import DenseModel
from optlib._verdict._examine import Tolerances, Verdict, examine
from optlib._verdict._findings import ADVICE, Finding
from optlib._verdict._judge import CHECK_DERIVATIVES, SmoothJudge
from optlib._verdict._minimizer import minimizer
from optlib._verdict._model import Problem

__all__ = [
    "ADVICE",
    "CHECK_DERIVATIVES",
    "ActiveSet",
    "DenseModel",
    "Finding",
    "Problem",
    "SmoothJudge",
    "Tolerances",
    "Verdict",
    "examine",
    "minimizer",
    "principal_axes",
    "tangent_basis",
]
