"""The `hetofdm` command."""

import io
import sys
from typing import Annotated

import typer

from hetofdm import __version__
from hetofdm.cli.channel import channel
from hetofdm.cli.compare import compare
from hetofdm.cli.methods import methods
from hetofdm.cli.reproduce import reproduce
from hetofdm.cli.solve import solve
from hetofdm.cli.terminal import reports_bad_input

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command(no_args_is_help=True)(reports_bad_input(solve))
app.command(no_args_is_help=True)(reports_bad_input(compare))
app.command()(methods)
app.command()(reports_bad_input(channel))
# Everything after the folder is Snakemake's, --help included.
app.command(no_args_is_help=True, context_settings={"allow_interspersed_args": False})(reports_bad_input(reproduce))


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"hetofdm {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Subcarrier and power allocation for heterogeneous OFDM networks."""


def main() -> None:
    # A label that the terminal's encoding lacks must not cost the user the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="hetofdm")
