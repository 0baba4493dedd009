"""Messages, tables and exit codes. Users' text is never read as markup."""

import functools
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec

import typer

from hetofdm.io.cells import printable

NO_ALLOCATION, BAD_INPUT = 1, 2
_STDOUT = 1  # the file descriptor

P = ParamSpec("P")


def tell(kind: str, message: str) -> None:
    """Write one unwrapped line to standard error, so that it can be searched and copied."""
    colour = {"error": "red", "warning": "yellow"}.get(kind)
    typer.echo(f"{typer.style(kind + ':', fg=colour, bold=True)} {printable(message)}", err=True)


@contextmanager
def muted_output() -> Iterator[None]:
    """Discard what is written to standard output meanwhile. HiGHS prints remarks there, which would spoil --json."""
    sys.stdout.flush()
    saved, nowhere = os.dup(_STDOUT), os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, _STDOUT)
    try:
        yield
    finally:
        os.dup2(saved, _STDOUT)
        os.close(saved)
        os.close(nowhere)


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
