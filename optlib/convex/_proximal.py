"""The bare proximal iterations, under the names that this package gives them."""

from optlib.algorithms import proximal

subgradient_steps = proximal.subgradient_method
soft_threshold = proximal.soft_threshold
proximal_steps = proximal.proximal_gradient
admm_steps = proximal.admm
