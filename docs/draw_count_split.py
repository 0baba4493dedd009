"""Draws the worked cell of docs/count-split.md: `python docs/draw_count_split.py`."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from hetofdm.study.figures.style import BLUE, GREY, VERMILION, house_style, save_all

SUBCARRIERS, POWER, GAIN_A, GAIN_B, RATE_B = 4, 8.0, 1.0, 3.0, np.log(16)
WHOLE, ANY = np.arange(1.0, SUBCARRIERS + 1), np.linspace(0.7, SUBCARRIERS, 3301)


def subcarrier_price(beta):
    """What a subcarrier is worth to user A."""
    return np.log(GAIN_A / beta) - 1 + beta / GAIN_A


def cost(count, beta):
    """What user B pays for `count` subcarriers and the power that its rate needs on them."""
    return count * subcarrier_price(beta) + beta * count * np.expm1(RATE_B / count) / GAIN_B


def bound(counts, beta):
    """The dual function, if B may have any of these `counts`."""
    return SUBCARRIERS * subcarrier_price(beta) + beta * POWER - cost(counts[:, None], beta).min(axis=0)


def draw():
    figure = Figure(figsize=(7.4, 3), layout="constrained")
    left, right = figure.subplots(1, 2)
    costs = cost(ANY, 0.25)
    left.plot(ANY, costs, color=VERMILION, label="any count (time sharing)")
    left.plot(ANY[costs.argmin()], costs.min(), "v", color=VERMILION)
    left.plot(WHOLE, cost(WHOLE, 0.25), "o", color=BLUE, label="whole counts")
    left.set(xlabel="Subcarriers of user B", ylabel="What B pays (nats)", xticks=WHOLE)
    left.set_title(r"At the prices $\beta = 0.25$ and $\lambda = 0.636$")
    left.legend(loc="upper center")

    beta = np.linspace(0.17, 0.42, 501)
    for counts, colour, label in ((ANY, VERMILION, "time sharing, $D_0$"), (WHOLE, BLUE, "count split, $D$")):
        values = bound(counts, beta)
        right.plot(beta, values, color=colour, label=label)
        right.plot(beta[values.argmin()], values.min(), "v", color=colour)
        right.annotate(
            f"{values.min():.3f}",
            (beta[values.argmin()], values.min()),
            (0, 6),
            textcoords="offset points",
            ha="center",
        )
    right.axhline(2 * np.log(4), color=GREY, linestyle="--", linewidth=0.9, label="best allocation", zorder=0)
    right.set(xlabel=r"Price of power, $\beta$ (nats a watt)", ylabel="Bound on A's rate (nats)", ylim=(2.74, 3.2))
    right.set_title("Every price gives a bound")
    right.legend(loc="upper center")
    return figure


if __name__ == "__main__":
    with house_style():
        save_all(draw(), [Path(__file__).parent / "images/count_split.png"])
