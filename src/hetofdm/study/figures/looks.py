"""Each method's name and look, the same in every figure. Markers and dashes tell them apart in grey."""

from typing import Any

from hetofdm.study.figures.style import BLACK, BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION

NAMES = {
    "issa": "ISSA",
    "issa-sic": "ISSA-SIC",
    "jbsa": "JBSA",
    "jbsa-sic": "JBSA-SIC",
    "equal-rate": "Algorithm 9",
    "equal-rate-swap": "Algorithm 8",
    "tdwf": "Algorithm 9 + TDWF",
    "dual-rounding": "Dual rounding",
    "branch-and-bound": "Branch and bound",
}

_LOOKS = {  # colour, line, marker
    "issa": (BLUE, "-", "o"),
    "jbsa": (GREEN, "-", "s"),
    "equal-rate": (ORANGE, "-.", "^"),
    "equal-rate-swap": (PURPLE, "-.", "v"),
    "tdwf": (PURPLE, "-", "v"),
    "issa-sic": (VERMILION, "--", "*"),
    "jbsa-sic": (VERMILION, "--", "X"),
    "dual-rounding": (BLACK, "-", "P"),
    "branch-and-bound": (GREY, "-", "h"),
    "bound": (BLACK, ":", "x"),
    "other-bound": (GREY, "-.", "+"),
    "reference": (BLACK, ":", ""),
    "other-reference": (GREY, "-.", ""),
    "curve": (BLUE, "-", ""),
    "mark": (VERMILION, "", "o"),
    "case-0": (BLUE, "-", "o"),
    "case-1": (ORANGE, "--", "s"),
    "case-2": (GREEN, "-.", "^"),
    "case-3": (PURPLE, (0, (3, 1, 1, 1, 1, 1)), "v"),
    "case-4": (SKY, "-", "D"),
}
_ITERATION_MARKERS = "os^vD<p>dH"


def _family(label: str) -> tuple[str, int | None]:
    """("issa", 3) for "issa-3"."""
    family, _, count = label.rpartition("-")
    return (family, int(count)) if count.isdigit() and family in NAMES else (label, None)


def method_name(label: str) -> str:
    family, count = _family(label)
    return NAMES.get(family, family) + (f", I = {count}" if count else "")


def case(index: int) -> str:
    """The look of the curve for one value of a parameter."""
    return f"case-{index % 5}"


def look(key: str) -> dict[str, Any]:
    """Matplotlib's arguments for a key. A key may end in ":line" or ":points" to draw only those."""
    from matplotlib.colors import to_rgb

    name, _, part = key.partition(":")
    family, count = _family(name)
    colour, line, marker = _LOOKS[family]
    style: dict[str, Any] = {"color": colour, "linestyle": line or "none", "marker": marker}
    if count:  # more iterations are darker
        shade = 0.45 - 1.0 * (1 - 0.72 ** (count - 1))
        style["color"] = tuple(c + (1 - c) * shade if shade > 0 else c * (1 + shade) for c in to_rgb(colour))
        style |= {"marker": _ITERATION_MARKERS[(count - 1) % 10], "markerfacecolor": "white"}
    if marker in ("*", "X", "P"):
        style |= {"markersize": 8 if marker == "*" else 6, "zorder": 3}
    if name == "mark":
        style |= {"markersize": 10, "markerfacecolor": "none", "markeredgewidth": 1.3, "zorder": 3}
    return style | {"line": {"marker": ""}, "points": {"linestyle": "none"}}.get(part, {})
