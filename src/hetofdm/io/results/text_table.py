"""Tables for a terminal. Users' text is never read as markup."""

import io
import shutil
import sys
from collections.abc import Iterable, Sequence


def text_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int) -> str:
    """The table as it suits standard output. The first `text_columns` columns hold text, the others numbers."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    unicode = (getattr(sys.stdout, "encoding", None) or "utf-8").lower().startswith("utf")
    table = Table(box=box.SIMPLE_HEAD if unicode else box.ASCII, show_edge=False, pad_edge=False)
    for column, name in enumerate(header):
        table.add_column(Text(name), justify="left" if column < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else 400  # a pipe or a file has none to wrap to
    text = io.StringIO()
    Console(file=text, width=width, color_system=None, force_jupyter=False).print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())
