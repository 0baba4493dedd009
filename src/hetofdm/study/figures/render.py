"""Drawing a `Plot`. The legend stands above the axes and the note below, so neither covers data."""

import textwrap
from functools import partial

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from hetofdm.study.figures.looks import look
from hetofdm.study.figures.plot import Panel, Plot, Series
from hetofdm.study.figures.style import GREY

MOST_TICKS = 13  # a grid of whole numbers up to this long gets a tick at each point


def _draw_series(axes: Axes, series: Series, log_y: bool) -> Line2D:
    x, y, style = np.asarray(series.x), series.y, look(series.look)
    (line,) = axes.plot(x, np.where(y.value > 0, y.value, np.nan) if log_y else y.value, **style)
    spread = np.isfinite(y.high) & (y.high > y.low) & (y.value > 0 if log_y else True)
    if spread.any():
        # On a log axis an interval that reaches zero is cut off, a decade below its value.
        low = np.maximum(y.low, y.value / 10) if log_y else y.low
        error = np.abs([(y.value - low)[spread], (y.high - y.value)[spread]])
        axes.errorbar(x[spread], y.value[spread], error, fmt="none", color=style["color"], lw=0.8, capsize=2)
    return line


def _shade(axes: Axes, points: list[int], xs: np.ndarray) -> Artist:
    """Shade behind these points of the grid `xs`, halfway to their neighbours or up to the frame."""
    frame = axes.get_xlim()
    edges = np.concatenate([frame[:1], (xs[1:] + xs[:-1]) / 2, frame[1:]])
    first, last = np.searchsorted(xs, [min(points), max(points)])
    band = axes.axvspan(edges[first], edges[last + 1], color="#E8E8E8", linewidth=0, zorder=0)
    axes.set_xlim(frame)
    return band


def wrapped(note: str, width: int) -> str:
    """In lines of about equal length, of which the last has several words."""
    wrap = partial(textwrap.wrap, "\N{NO-BREAK SPACE}".join(note.rsplit(" ", 2)), break_on_hyphens=False)
    fewest = len(wrap(width))
    return "\n".join(next(lines for lines in map(wrap, range(width // 2, width + 1)) if len(lines) <= fewest))


def _draw_panel(axes: Axes, panel: Panel) -> dict[str, Artist]:
    drawn = [(series, _draw_series(axes, series, panel.log_y)) for series in panel.series]
    lines: dict[str, Artist] = {series.label: line for series, line in drawn if series.listed}
    if panel.zero_line:
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1.8)
    axes.set(xlabel=panel.x_label, ylabel=panel.y_label, title=panel.title)
    axes.grid(True)
    xs = np.unique(np.concatenate([np.asarray(series.x, dtype=float) for series in panel.series]))
    for name, axis, wanted in (("x", axes.xaxis, panel.log_x), ("y", axes.yaxis, panel.log_y)):
        if wanted and axis.get_data_interval()[1] > 0:
            axes.set(**{f"{name}scale": "log"})
            low, high = axis.get_view_interval()
            if high / low < 300:
                axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high / low > 4 else tuple(range(1, 10))))
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    if 0 < len(xs) <= MOST_TICKS and (xs == np.round(xs)).all():
        axes.set_xticks(xs, [f"{x:g}".replace("-", "\N{MINUS SIGN}") for x in xs])
    if panel.set_apart:
        lines[panel.set_apart[0]] = _shade(axes, panel.set_apart[1], xs)
    if panel.from_zero:
        axes.set_ylim(0, axes.get_ylim()[1] + 0.04 * max(axes.get_ylim()[0], 0))
    return lines


def draw(plot: Plot) -> Figure:
    """Call this inside `style.house_style()`."""
    columns = min(len(plot.panels), 2)
    rows = -(-len(plot.panels) // columns)
    width = 5.4 if columns == 1 else 7.6
    figure = Figure(figsize=(width, 1.1 + 2.9 * rows), layout="constrained")
    lines: dict[str, Artist] = {}
    for place, panel in enumerate(plot.panels, start=1):
        end = rows * columns if place == len(plot.panels) else place  # the last panel fills its row
        lines = lines | _draw_panel(figure.add_subplot(rows, columns, (place, end)), panel)
    if len(lines) > 1:
        per_row = max(min(len(lines), int(width * 14.5 / (max(map(len, lines)) + 8))), 1)
        per_row = -(-len(lines) // -(-len(lines) // per_row))
        legend = figure.legend(lines.values(), lines, loc="outside upper center", ncols=per_row, handlelength=3)
        for text in legend.get_texts():
            text.set_parse_math(False)  # labels may be users' words
    if plot.note:
        figure.supxlabel(wrapped(plot.note, int(width * 18.5)), fontsize=7, color="#444444", parse_math=False)
    return figure
