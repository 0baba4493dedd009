"""Messages, tables and exit codes. Users' text is never read as markup."""

import functools
from collections.abc import Callable
from typing import ParamSpec

import typer

from hetofdm.io.cells import printable

NO_ALLOCATION, BAD_INPUT = 1, 2

P = ParamSpec("P")


def tell(kind: str, message: str) -> None:
    """Write one unwrapped line to standard error, so that it can be searched and copied."""
    colour = {"error": "red", "warning": "yellow"}.get(kind)
    typer.echo(f"{typer.style(kind + ':', fg=colour, bold=True)} {printable(message)}", err=True)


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
