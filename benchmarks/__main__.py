"""`python -m benchmarks [section ...]` prints the tables of docs/benchmarks.md."""

import platform
import sys
from importlib.metadata import version

from threadpoolctl import threadpool_limits

from benchmarks import quality, scaling
from hetofdm.study.tables.formats import markdown

SECTIONS = {
    section.__name__: section
    for section in (quality.bound, quality.rounding, quality.grid, quality.exact, scaling.scaling, scaling.jobs)
}


def main() -> None:
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"Unknown section {unknown.pop()!r}; the sections are {', '.join(SECTIONS)}.")
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "cvxpy", "clarabel", "pyscipopt"))
    print(f"Python {platform.python_version()} on {platform.machine()}, {packages}.\n")
    with threadpool_limits(1):
        for name in sys.argv[1:] or SECTIONS:
            print(f"## {SECTIONS[name].__doc__}\n\n{markdown(SECTIONS[name]())}", flush=True)


if __name__ == "__main__":
    main()
