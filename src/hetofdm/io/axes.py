"""Which axis of an array is which. Beyond a matrix, that is never guessed."""

from hetofdm.io.source import Source

ORDER = ("realizations", "users", "subcarriers", "stations")
_SINGULAR = {axis[:-1]: axis for axis in ORDER} | {"realisation": "realizations", "batch": "realizations"}


def _axis(name: str) -> str | None:
    return _SINGULAR.get(name.strip().lower().removesuffix("s"))


def _parse(text: str, shape: tuple[int, ...]) -> tuple[str, ...]:
    names = []
    for word in text.split(","):
        name = _axis(word)
        if name is None:
            raise ValueError(f"--axes has {word.strip()!r}, but the names are {', '.join(ORDER)}")
        if name in names:
            raise ValueError(f"--axes names {name} twice")
        names.append(name)
    if len(names) != len(shape):
        raise ValueError(f"--axes names {len(names)} axes, but the array has shape {shape}")
    if "subcarriers" not in names:
        raise ValueError("--axes must name the subcarriers")
    return tuple(names)


def name_axes(source: Source, axes: str | None, transpose: bool) -> tuple[str, ...]:
    """The name of each axis of `source`, from `axes`, the file's own names, or the rule for a matrix."""
    shape = source.shape
    if not 1 <= len(shape) <= len(ORDER) or min(shape) < 1:
        raise ValueError(f"the array has shape {shape}, but gains need one to four axes, none of them empty")
    if axes is not None:
        if transpose:
            raise ValueError("give either --axes or --transpose, not both")
        return _parse(axes, shape)

    own = [_axis(name) for name in source.dimensions]
    if len(shape) == 2 and own.count(None) == 1:
        # One named axis of a matrix settles the other.
        other = "subcarriers" if "users" in own else "users"
        own = [name or other for name in own]
    if "subcarriers" in own and None not in own and len(set(own)) == len(own):
        if transpose and own != ["subcarriers", "users"]:
            raise ValueError("the file names its axes, so drop --transpose, or overrule them with --axes")
        return tuple(str(name) for name in own)

    if len(shape) > 2:
        called = f" and dimensions {source.dimensions}" if source.dimensions else ""
        example = ",".join(ORDER)
        if len(shape) == 3:
            example = "users,subcarriers,stations or --axes realizations,users,subcarriers"
        raise ValueError(f"the array has shape {shape}{called}; name its axes in order, like --axes {example}")
    if len(shape) == 1:
        if transpose:
            raise ValueError("--transpose needs a matrix, but the array is a vector: one user's subcarriers")
        return ("subcarriers",)
    return ("subcarriers", "users") if transpose else ("users", "subcarriers")
