"""Each module here is a suite, found by its name. Its `run()` yields tables and goals.

A suite imports no solver: it names a function of `benchmarks.solvers` to `run_isolated`.
"""
