"""`hetofdm methods`, and the methods' options that the command line offers."""

from typing import Any

from hetofdm.cli.terminal import print_table
from hetofdm.methods import METHODS

_FLAGS = {"gap": "--gap", "time_limit": "--time-limit", "iterations": "--iterations"}


def given_options(method: str, **values: float | None) -> dict[str, Any]:
    """The options that the user set, checked here so that the message names flags."""
    given = {key: value for key, value in values.items() if value is not None}
    for key in given:
        if method in METHODS and key not in METHODS[method].options:
            takers = ", ".join(name for name, other in METHODS.items() if key in other.options)
            raise ValueError(f"method {method} takes no {_FLAGS[key]}; these do: {takers}")
    return given


def methods() -> None:
    """List the methods, the problems that each solves, and its options with their defaults."""
    rows = []
    for name, method in METHODS.items():
        defaults = {flag: method.options[key] for key, flag in _FLAGS.items() if key in method.options}
        options = [flag if default is None else f"{flag} {default:g}" for flag, default in defaults.items()]
        rows.append([name, ", ".join(method.kinds), ", ".join(options), method.summary])
    print_table(["Method", "Problems", "Options", "Summary"], rows, text_columns=4)
