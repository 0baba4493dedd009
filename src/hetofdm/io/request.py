"""What the user says about a file."""

import shlex
from dataclasses import dataclass, replace
from typing import Any, Self

# The option that says how many rows (axis 0) or columns (axis 1) at the start and at the end hold no values.
MARGINS = (("--header-rows", "--footer-rows"), ("--label-columns", "--remark-columns"))


@dataclass(frozen=True)
class Request:
    """The options of `read_channels` that decide how a file is read. None leaves a choice to the reader."""

    variable: str | None = None
    axes: str | None = None
    gain_unit: str = "linear"
    transpose: bool = False
    mask: str | None = None
    header_rows: int | None = None
    footer_rows: int | None = None
    label_columns: int | None = None
    remark_columns: int | None = None
    layout: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def margin(self, axis: int, end: int) -> int | None:
        return ((self.header_rows, self.footer_rows), (self.label_columns, self.remark_columns))[axis][end]

    def with_options(self, options: str) -> Self:
        """The request of a user who adds these options to the command."""
        changes: dict[str, Any] = {}
        words = iter(shlex.split(options))
        for flag in words:
            value = True if flag == "--transpose" else next(words)
            changes[flag[2:].replace("-", "_")] = int(value) if flag in MARGINS[0] + MARGINS[1] else value
        return replace(self, **changes)
