"""The run under a second kernel asks only for one that exists, and gets it."""

import os

import pytest

from tools.kernels import KERNELS, available, environment, loaded, simd


def test_no_kernel_is_offered_that_the_processor_lacks():
    old = {"SSE3": True, "SSE42": True, "AVX": True, "AVX2": True, "FMA3": False}
    assert available(old) == ["Sandybridge", "Nehalem", "Prescott"]
    assert available({"NEON": True, "SSE3": False}) == []
    every = {feature: True for needs in KERNELS.values() for feature in needs}
    assert available(every) == list(KERNELS)


def test_each_choice_loads_another_kernel_unless_the_machine_has_chosen():
    kernels = available(simd.__cpu_features__)
    if not (kernels and loaded({})):
        pytest.skip("only OpenBLAS on x86 has a choice of kernels")
    found = {loaded(environment(kernel)) for kernel in kernels}
    if os.environ.get("OPENBLAS_CORETYPE"):
        assert found == {loaded({})}
    else:
        assert len(found) == len(kernels)
