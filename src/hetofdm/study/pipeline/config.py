"""Checking a config, with errors that name the key and the nearest valid one."""

import difflib
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from hetofdm.study.errors import StudyError
from hetofdm.study.pipeline.schema import Config, Experiments


def merged(base: Mapping[str, Any], overlay: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `overlay` on top, section by section, as Snakemake combines config files."""
    result = dict(base)
    for key, value in overlay.items():
        both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both else value
    return result


def flattened(section: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value with its dotted key."""
    for key, value in section.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def with_nulls(value: Any) -> Any:
    """Snakemake hands on everything inside a value of `--config` as text, YAML's words for nothing too."""
    if isinstance(value, Mapping):
        return {key: with_nulls(each) for key, each in value.items()}
    return None if value in ("null", "Null", "NULL", "~", "") else value


def nearest(word: str, choices: Iterable[str]) -> str:
    return difflib.get_close_matches(word, list(choices), n=1, cutoff=0)[0]


def _keys(model: type[BaseModel], prefix: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    for name, field in model.model_fields.items():
        yield (*prefix, name)
        for kind in (field.annotation, *get_args(field.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                yield from _keys(kind, (*prefix, name))


def _describe(error: Mapping[str, Any]) -> str:
    where = tuple(str(part) for part in error["loc"])
    key = ".".join(where)
    if error["type"] == "extra_forbidden":
        siblings = [path[-1] for path in _keys(Config) if path[:-1] == where[:-1]]
        guess = (*where[:-1], nearest(where[-1], siblings))
        if not difflib.get_close_matches(where[-1], siblings):  # perhaps the right key in the wrong section
            guess = min((path for path in _keys(Config) if path[-1] == where[-1]), key=len, default=guess)
        return f"{key}: unknown key; the nearest valid one is {'.'.join(guess)}"
    if error["type"] == "missing":
        return f"{key}: missing"
    message = "must be a section of keys" if error["type"] == "model_type" else error["msg"]
    return f"{key}: {message.removeprefix('Value error, ')}, but got {error['input']!r:.80}"


def _inherit_scenario(raw: Mapping[str, Any]) -> dict[str, Any]:
    shared = {"scenario": raw.get("scenario")}
    drawn = {path[0] for path in _keys(Experiments) if path[1:] == ("scenario",)}
    return merged({"experiments": dict.fromkeys(drawn, shared), "compare": shared}, raw)


def load_config(raw: Mapping[str, Any]) -> Config:
    """Validate and coerce a whole config: the defaults with the user's overlays already on top."""
    try:
        return Config.model_validate(_inherit_scenario(raw))
    except ValidationError as failure:
        errors = failure.errors()
    # A mistake in the shared scenario shows up again in every experiment that inherits it.
    errors = [error for error in errors if error["loc"][0] == "scenario"] or errors
    raise StudyError("Invalid config:\n" + "\n".join(f"  {_describe(error)}" for error in errors))
