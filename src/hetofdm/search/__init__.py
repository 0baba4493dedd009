"""Our own solvers: rounding, polish, branching and enumeration."""
