"""Messages, tables and exit codes. Users' text is never read as markup."""

import functools
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import ParamSpec

import typer

from hetofdm.io.cells import printable

NO_ALLOCATION, BAD_INPUT = 1, 2

P = ParamSpec("P")


def tell(kind: str, message: str) -> None:
    """Write one unwrapped line to standard error, so that it can be searched and copied."""
    colour = {"error": "red", "warning": "yellow"}.get(kind)
    typer.echo(f"{typer.style(kind + ':', fg=colour, bold=True)} {printable(message)}", err=True)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int) -> None:
    """Print a table whose first `text_columns` columns hold text, and whose others hold numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column, name in enumerate(header):
        table.add_column(name, justify="left" if column < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    # A pipe or a file has no width to wrap to.
    Console(width=None if sys.stdout.isatty() else 400).print(table)


def reports_bad_input(command: Callable[P, None]) -> Callable[P, None]:
    """Turn the errors that input can cause into a message and exit code 2."""

    @functools.wraps(command)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            return command(*args, **kwargs)
        except BrokenPipeError:
            raise  # the reader left, as `head` does; Typer ends quietly
        except (ValueError, OSError) as error:
            tell("error", str(error))
        except MemoryError:
            tell("error", "this machine has too little memory for a problem of this size")
        raise typer.Exit(BAD_INPUT)

    return guarded
