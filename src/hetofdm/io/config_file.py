"""A YAML config, checked for what Snakemake would stop at with a traceback, or take wrongly without a word."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

import yaml

from hetofdm.io import limits
from hetofdm.io.cells import printable, shorten
from hetofdm.io.containers.text import encoding_of

_NUMBERS = re.compile(r"-?\d[\d.]*(?:\s*[,;]\s*-?\d[\d.]*)+")
_TEXT_KEYS = ("mask",)  # its value is written like 0,5


def read_config(path: Path) -> str:
    """The file's text, in whichever encoding it is saved.

    Raises:
        ValueError: If it is no YAML, repeats a key with another value, or has a list without brackets.
    """
    try:
        limits.check_bytes(path.stat().st_size, table=True)
        text = _decode(path.read_bytes())
        # JSON may be indented with tabs, which YAML refuses.
        root = yaml.compose(text.expandtabs() if text.lstrip().startswith("{") else text, yaml.SafeLoader)
        for fault in _faults(root, (), set()):
            raise ValueError(fault)
    except yaml.MarkedYAMLError as error:
        line = f" in line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cause = "indent with spaces, not tabs" if "'\\t'" in str(error.problem) else error.problem
        raise ValueError(printable(f"{path}: it is no valid YAML{line}: {cause}")) from None
    except (yaml.YAMLError, OSError, ValueError) as error:
        raise ValueError(printable(f"{path}: {getattr(error, 'strerror', None) or error}")) from None
    return text


def _decode(content: bytes) -> str:
    encoding = encoding_of(content[:4096])
    try:
        return content.removeprefix(codecs.BOM_UTF8).decode(encoding)
    except UnicodeError:
        text = content.decode("latin-1")
    # Which code page it is cannot be told, and only a comment can do without.
    lines = [re.sub(r"(^|\s)#.*", "", line) for line in text.split("\n")]
    for number, line in enumerate(lines, start=1):
        if not line.isascii():
            raise ValueError(f"line {number} is not valid {encoding.upper()}; save the file as UTF-8")
    return "\n".join(lines)


def _faults(node: yaml.Node | None, keys: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    """`seen` holds the sections so far, to which an alias may lead back."""
    if isinstance(node, yaml.ScalarNode) and keys and keys[-1] not in _TEXT_KEYS and _NUMBERS.fullmatch(node.value):
        parts = re.split(r"\s*[,;]\s*", node.value)
        number = f", or {'.'.join(parts)} for one number" * bool(re.fullmatch(r"-?\d+,\d+", node.value))
        yield f"{'.'.join(keys)} is {shorten(node.value)}; write [{shorten(', '.join(parts))}] for a list{number}"
    if not isinstance(node, yaml.MappingNode) or id(node) in seen:
        return
    seen.add(id(node))
    earlier: dict[str, tuple[int, yaml.Node]] = {}
    for key, value in node.value:
        name, line = str(key.value), key.start_mark.line + 1
        first, former = earlier.setdefault(name, (line, value))
        if name != "<<" and former is not value and yaml.serialize(former) != yaml.serialize(value):
            yield f"{'.'.join((*keys, name))} is set in line {first} and again in line {line}; write it once"
        yield from _faults(value, (*keys, name), seen)
