"""Figures and tables alike, by name: what the workflow builds and what the report shows."""

from hetofdm.study.figures.catalog import CAPTIONS, DATA_FIGURES
from hetofdm.study.tables.thesis import TABLES

PRODUCTS = CAPTIONS | {name: table.caption for name, table in TABLES.items()}  # the caption of each


def formats(name: str) -> tuple[str, ...]:
    return ("csv", "md", "tex") if name in TABLES else ("pdf", "png", *["csv"] * (name in DATA_FIGURES))
