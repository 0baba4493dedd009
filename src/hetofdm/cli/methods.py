"""`hetofdm methods`, and the methods' options that the command line offers."""

from dataclasses import dataclass
from typing import Annotated, Any

from hetofdm.cli.groups import panel
from hetofdm.comparison.baselines import BASELINES
from hetofdm.io.results.text_table import text_table
from hetofdm.methods import METHODS

_FLAGS = {"gap": "--gap", "time_limit": "--time-limit", "iterations": "--iterations"}

method_option = panel("Method")


@dataclass(frozen=True)
class MethodOptions:
    gap: Annotated[float | None, method_option("Relative gap at which an allocation counts as optimal.")] = None
    time_limit: Annotated[float | None, method_option("Seconds for each realisation.")] = None
    iterations: Annotated[int | None, method_option("Most iterations.")] = None
    jobs: Annotated[int, method_option("Processes that share a batch; -1 for one a core.")] = 1

    def __post_init__(self) -> None:
        if self.jobs < 1 and self.jobs != -1:
            raise ValueError(f"--jobs must be at least 1, or -1 for all cores, but got {self.jobs}")

    def options_of(self, *methods: str) -> dict[str, Any]:
        """The options that the user set, checked here so that the message names flags."""
        given = {key: getattr(self, key) for key in _FLAGS if getattr(self, key) is not None}
        for key in given:
            takers = [name for name, method in METHODS.items() if key in method.options]
            # An unknown method is the library's to explain.
            if set(methods) <= set(METHODS | BASELINES) - set(takers):
                who = f"method {methods[0]} takes" if len(methods) == 1 else f"the methods {', '.join(methods)} take"
                raise ValueError(f"{who} no {_FLAGS[key]}; these do: {', '.join(takers)}")
        return given


def methods() -> None:
    """List the methods, the problems that each solves, and its options with their defaults."""
    rows = []
    for name, method in METHODS.items():
        defaults = {flag: method.options[key] for key, flag in _FLAGS.items() if key in method.options}
        options = [flag if default is None else f"{flag} {default:g}" for flag, default in defaults.items()]
        rows.append([name, ", ".join(method.kinds), ", ".join(options), method.summary])
    print(text_table(["Method", "Problems", "Options", "Summary"], rows, text_columns=4))
