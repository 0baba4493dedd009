"""All figures by name, in the order of the thesis."""

from hetofdm.study.figures import csi, equal_rate, equal_rate_optimum, extras, multicell, single_cell
from hetofdm.study.figures.diagrams import DIAGRAMS

DATA_FIGURES = single_cell.FIGURES | equal_rate.FIGURES | multicell.FIGURES | csi.FIGURES | extras.FIGURES
DATA_FIGURES |= equal_rate_optimum.FIGURES


def chapter(name: str) -> str:
    """The number in fig_3_6 or table_3_1, or "extra" for a figure beyond the thesis."""
    kind, number, *_ = name.split("_")
    return kind if kind == "extra" else number


def title(name: str) -> str:
    kind, *rest = name.split("_")
    if kind == "extra":
        return f"Extra: {' '.join('MA' if word == 'ma' else word for word in rest)}"
    return f"{kind.replace('fig', 'figure').title()} {'.'.join(rest)}"


def _position(name: str) -> tuple[str, int]:
    return chapter(name), 0 if name.startswith("extra") else int(name.rpartition("_")[2])


CAPTIONS = {
    name: (DATA_FIGURES.get(name) or DIAGRAMS[name]).caption for name in sorted(DATA_FIGURES | DIAGRAMS, key=_position)
}
