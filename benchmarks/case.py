"""One draw of a cell as plain arguments, so that any version of the library can be asked to solve it."""

import inspect
from typing import Any

import hetofdm as ho


class Case:
    """The arguments of `Problem`, or with `synchronized` of `MulticellProblem`, and the `step` for `solve`.

    A table is a name, or the arguments of `RateTable` as a dict.
    """

    def __init__(self, step: float | None = None, **arguments: Any) -> None:
        self.step, self.arguments = step, arguments
        self._kind = ho.MulticellProblem if "synchronized" in arguments else ho.Problem

    def replace(self, **changes: Any) -> "Case":
        return Case(**{"step": self.step} | self.arguments | changes)

    def unknown_arguments(self) -> list[str]:
        """Those that the imported version of the library does not have."""
        return [name for name in self.arguments if name not in inspect.signature(self._kind).parameters]

    def problem(self) -> ho.Problem | ho.MulticellProblem:
        if isinstance(table := self.arguments.get("table"), dict):
            return self._kind(**self.arguments | {"table": ho.RateTable(**table)})
        return self._kind(**self.arguments)


def case_of(problem: ho.Problem | ho.MulticellProblem) -> Case:
    """Of a problem with none of a radio's or a scheduler's arguments."""
    names = ["cnr", "weights", "min_rates", "power"] + ["synchronized"] * isinstance(problem, ho.MulticellProblem)
    return Case(**{name: getattr(problem, name) for name in names})
