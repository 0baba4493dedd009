"""JSON: lists, records and dicts of lists are tables, and anything else holds named arrays."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from hetofdm.io.containers.variables import TEXT, Variables
from hetofdm.io.names import names_labels
from hetofdm.io.source import Source
from hetofdm.io.tables.grid import Grid


def read_json(text: str) -> Grid | Variables | None:
    """None if the text is no JSON. An object on each line counts as a list of them."""
    if re.match(r'\s*\{"[^\n]*\}\s*\n\s*\{"', text):
        text = "[" + re.sub(r"\}\s*\n(?=\s*\{)", "},\n", text) + "]"
    try:
        content = json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        if re.match(r'[\s\[]*\{\s*"', text):
            raise ValueError(f"it is no valid JSON: {error.msg.lower()} in row {error.lineno}") from None
        return None
    if isinstance(content, dict) and content.keys() == {"schema", "data"}:  # a table of pandas
        content = content["data"]
    return _table(content, {}) or dict(_arrays("", content)) or {"": "empty"}


def _is_flat(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(item, list | dict) for item in value)


def _record(item: Any) -> dict[str, Any] | None:
    """The cells of a row by their names. A record may hold one list."""
    members = item if isinstance(item, dict) else {"": item}
    nested = [name for name, value in members.items() if isinstance(value, list | dict)]
    if len(nested) > 1 or (nested and not _is_flat(members[nested[0]])):
        return None
    listed = {f"{name}{n}": value for name in nested for n, value in enumerate(members[name])}
    return {name: value for name, value in members.items() if name not in nested} | listed


def _table(content: Any, comments: dict[int, str]) -> Grid | None:
    labels: list[list[str]] = []
    if isinstance(content, dict) and (nested := {k: v for k, v in content.items() if isinstance(v, list | dict)}):
        settings = (f"{name}: {value}" for name, value in content.items() if name not in nested)
        comments, content = dict(enumerate([*comments.values(), *settings], start=1)), nested
        inner = next(iter(nested.values()))
        if len(nested) == 1 and inner and (isinstance(inner, dict) or isinstance(inner[0], dict)):
            return _table(inner, comments)
    if isinstance(content, dict):
        labels, content = [[name] for name in content], list(content.values())
    items = [content] if _is_flat(content) and not labels else content
    records = [record for item in items if (record := _record(item))]
    are_alike = len(set(map(type, items))) == 1 and (not labels or len(set(map(len, records))) == 1)
    if len(records) < len(items) or not are_alike:
        return None
    names = list(dict.fromkeys(name for record in records for name in record))
    rows = [[record.get(name, "") for name in names] for record in records]
    rows = [[*label, *row] for label, row in zip(labels or [[]] * len(rows), rows, strict=True)]
    rows = [[""] * bool(labels) + names] * isinstance(items[0], dict) + rows
    rows = [list(row) for row in zip(*rows, strict=True)] if any(names_labels(name) for (name,) in labels) else rows
    cells = ([cell if type(cell) is float else str(cell).replace("\0", "").strip() for cell in row] for row in rows)
    return Grid(dict(enumerate(cells, start=len(comments) + 1)), comments)


def _arrays(name: str, value: Any) -> Iterator[tuple[str, Source | str]]:
    if isinstance(value, dict):
        for field, member in value.items():
            yield from _arrays(f"{name}.{field}".lstrip("."), member)
        return
    try:
        values = np.array(value, float)
        yield name, Source(values.shape, lambda: values)
    except (ValueError, TypeError):
        yield name, TEXT if isinstance(value, str) or _is_flat(value) else "no rectangular array"
