"""One module for each kind of Snakemake job. Each has `run(argument, inputs, outputs)`.

A rule declares its module's imports as inputs, so a module imports only what its job depends on.
"""
