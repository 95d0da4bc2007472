"""Optimal control in discrete time."""

from optlib.control._bounded import bounded_control
from optlib.control._energy import gramian, minimum_energy
from optlib.control._predictive import predictive_control
from optlib.control._riccati import regulator, riccati
from optlib.control._shooting import ControlProblem, shooting
from optlib.control._systems import discretize

__all__ = [
    "predictive_control",
    "ControlProblem",
    "bounded_control",
    "discretize",
    "gramian",
    "minimum_energy",
    "regulator",
    "riccati",
    "shooting",
]
