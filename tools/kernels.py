"""Test the library and the chapters with another processor's rounding.

OpenBLAS chooses its kernels by the processor, and each sums in its own order. This asks
it for those of an older one, and holds NumPy's own loops back to match.

A machine may set OPENBLAS_CORETYPE because other kernels fail on it. That choice is
kept, and only NumPy's loops change.
"""

import argparse
import os
import re
import subprocess
import sys

from numpy._core import _multiarray_umath as simd  # type: ignore[attr-defined]

from tools.notebooks import ROOT

# From the newest, with the instructions that each needs: without them it would crash.
KERNELS = {
    "SkylakeX": ["AVX512_SKX"],
    "Haswell": ["AVX2", "FMA3"],
    "Sandybridge": ["AVX"],
    "Nehalem": ["SSE42"],
    "Prescott": ["SSE3"],
}
LIBRARY = ["optlib", "tests", "--ignore=tests/site", "--ignore=tests/book"]


def available(features: dict[str, bool]) -> list[str]:
    """The kernels that a processor with these features can run, its own first."""
    return [name for name, needs in KERNELS.items() if all(map(features.get, needs))]


def environment(kernel: str) -> dict[str, str]:
    newer = {
        "SkylakeX": [],
        "Haswell": [
            name for name in simd.__cpu_dispatch__ if re.search("512|V4", name)
        ],
    }.get(kernel, simd.__cpu_dispatch__)
    blas = os.environ.get("OPENBLAS_CORETYPE") or kernel
    return {"OPENBLAS_CORETYPE": blas, "NPY_DISABLE_CPU_FEATURES": " ".join(newer)}


def loaded(settings: dict[str, str]) -> str:
    """The kernel that OpenBLAS says it uses, or nothing if NumPy has another BLAS."""
    env = os.environ | settings | {"OPENBLAS_VERBOSE": "2"}
    command = [sys.executable, "-c", "import numpy"]
    said = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
    return "".join(re.findall(r"Core: (\w+)", said.stdout + said.stderr))


def passes(settings: dict[str, str], tests: list[str]) -> bool:
    without = settings.get("NPY_DISABLE_CPU_FEATURES") or "none"
    print(f"BLAS kernel: {loaded(settings) or 'unknown'}")
    print(f"NumPy's loops turned off: {without}", flush=True)
    command = [sys.executable, "-m", "pytest", "-q", "-n=auto", "--dist=loadfile"]
    env = os.environ | settings | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.call([*command, *tests], cwd=ROOT, env=env) == 0


def main() -> int:
    parser = argparse.ArgumentParser("python -m tools.kernels", description=__doc__)
    parser.add_argument("--all", action="store_true", help="try every kernel in turn")
    parser.add_argument("tests", nargs="*", help="by default, the library and the book")
    options = parser.parse_args()
    kernels = available(simd.__cpu_features__)
    if len(kernels) < 2:
        print("This machine offers no second kernel.")
        return 0 if passes({}, options.tests or ["book"]) else 1
    tests = options.tests or [*LIBRARY, "book"]
    chosen = kernels if options.all else kernels[1:2]
    failed = [kernel for kernel in chosen if not passes(environment(kernel), tests)]
    if failed:
        print("Tests failed with the settings for", ", ".join(failed))
    return len(failed)


if __name__ == "__main__":
    sys.exit(main())
