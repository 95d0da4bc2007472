"""SciPy's spellings. Only the front calls read them, and no algorithm does.

================  ===============================================================
`_tables`         names of methods, and the options that have no counterpart here
`_options`        the options that have one, and SciPy's callbacks
`_constraints`    its forms of constraints
================  ===============================================================

The fields of its results are in `optlib.core._scipy_fields`, beside `Result`.

Each of SciPy's options is honored, or accepted because it cannot change the answer, or
refused with what to use instead. ``tests/minimize`` makes the same calls on both.
"""
