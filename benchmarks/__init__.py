"""optlib beside SciPy. Run `python -m benchmarks --help`."""
