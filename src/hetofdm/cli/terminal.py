"""Messages, tables and exit codes. Users' text is never read as markup."""

import functools
import io
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import ParamSpec

import typer

from hetofdm.io.cells import printable

NO_ALLOCATION, BAD_INPUT = 1, 2
INTERRUPTED = 130  # what a shell gives for Ctrl-C

P = ParamSpec("P")


def tell(kind: str, message: str) -> None:
    """Write one unwrapped line to standard error, so that it can be searched and copied."""
    colour = {"error": "red", "warning": "yellow"}.get(kind)
    typer.echo(f"{typer.style(kind + ':', fg=colour, bold=True)} {printable(message)}", err=True)


@contextmanager
def told_warnings(*each_time: type[Warning]) -> Iterator[None]:
    """Show Python's warnings as lines of ours. Those of the kinds `each_time` are shown even if they repeat."""
    with warnings.catch_warnings():
        for kind in each_time:
            warnings.simplefilter("always", kind)
        warnings.showwarning = lambda message, *_, **__: tell("warning", str(message))
        yield


def reserve_standard_output() -> None:
    """From now on, only `sys.stdout` leads to standard output. C code and child processes print to standard error.

    This is never undone, since a library may keep its text in a buffer until the process ends.
    """
    stream = sys.stdout
    if stream is sys.__stdout__ and isinstance(stream, io.TextIOWrapper) and sys.stderr:
        stream.flush()
        sys.stdout = os.fdopen(os.dup(stream.fileno()), "w", encoding=stream.encoding, errors=stream.errors)
        os.dup2(sys.stderr.fileno(), stream.fileno())


@contextmanager
def blaming(option: str) -> Iterator[None]:
    """Put the option in front of an error's message."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{option}: {error}") from error


def reports_bad_input(command: Callable[P, None]) -> Callable[P, None]:
    """Turn the errors that input can cause into a message and exit code 2."""

    @functools.wraps(command)
    def guarded(*args: P.args, **kwargs: P.kwargs) -> None:
        try:
            try:
                return command(*args, **kwargs)
            finally:
                if sys.stdout:
                    sys.stdout.flush()
        except BrokenPipeError:
            raise  # the reader left, as `head` does; Typer ends quietly
        except (ValueError, OSError) as error:
            tell("error", str(error))
        except MemoryError:
            tell("error", "this machine has too little memory for a problem of this size")
        raise typer.Exit(BAD_INPUT)

    return guarded
