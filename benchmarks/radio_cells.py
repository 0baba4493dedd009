"""Cells with real radios at real size. Each entry of `CELLS` maps a seed to a `Case`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import hetofdm as ho
from benchmarks.case import Case
from benchmarks.cells import BLOCK_HERTZ, fading, noise_watts, path_loss_db

NOISE_FIGURE_DB = 7
DSL_HERTZ, POWERLINE_HERTZ, NBIOT_HERTZ = 4312.5, 24414.0, 3750.0
POWERLINE_TABLE = {"snr_db": [4.3, 7.3, 11.5, 14, 20.2, 26.2, 32.2], "bits": [1, 2, 3, 4, 6, 8, 10]}
# fmt: off
DVB_S2_TABLE = {
    "snr_db": [-2.35, -1.24, -0.3, 1, 2.23, 3.1, 4.03, 4.68, 5.18, 6.2, 6.62, 7.91, 8.97, 10.21, 11.03, 11.61, 12.73,
               13.64, 14.28, 15.69, 16.05],
    "bits": [0.49, 0.657, 0.789, 0.989, 1.188, 1.322, 1.487, 1.587, 1.655, 1.766, 1.98, 2.228, 2.637, 2.967, 3.166, 3.3,
             3.703, 3.952, 4.12, 4.398, 4.453],
}
# fmt: on
PLANTED_WATTS = 0.2  # on each block
PLANTED_RADIOS: tuple[dict[str, Any], ...] = (
    {},
    {"max_power": 0.2},
    {"max_power": 0.3},
    {"max_bits": 6.0},
    {"table": "nr-cqi-2"},
    {"step": 1.0, "max_bits": 10},
    {"table": "nr-cqi-2", "max_power": 0.2},
)


def _from_db(decibels: ArrayLike) -> np.ndarray:
    return 10 ** (np.asarray(decibels) / 10)


def _cnr(gain: np.ndarray, loss_db: np.ndarray, hertz: float, figure_db: float = NOISE_FIGURE_DB) -> np.ndarray:
    return gain * _from_db(-loss_db)[..., None] / noise_watts(figure_db, hertz)


def _macro_cnr(rng: np.random.Generator, users: int, subcarriers: int, hertz: float, radius_km: float) -> np.ndarray:
    loss_db = path_loss_db(np.sqrt(rng.uniform(0.035**2, radius_km**2, users))) + rng.normal(0, 8, users)
    return _cnr(fading(rng, users, subcarriers, 8), loss_db, hertz)


def wifi6(seed: int) -> Case:
    """80 MHz: 37 resource units of 26 tones, and 16 stations, half of them with a fixed stream."""
    rng, users = np.random.default_rng(seed), 16
    loss_db = 47 + 35 * np.log10(rng.uniform(3, 35, users)) + rng.normal(0, 4, users)
    return Case(
        cnr=_cnr(fading(rng, users, 37, 6), loss_db, 2.03e6),
        weights=np.arange(users) < 8,
        min_rates=rng.uniform(1e6, 10e6, users),
        power=0.1,
        table="wifi-6",
        snr_gap_db=5,
        bandwidth=1.765e6,
    )


def dsl(seed: int) -> Case:
    """VDSL2: 4,096 tones, 4 drops, whole bits up to 15, and a mask of -55 dBm/Hz."""
    rng, users, tones = np.random.default_rng(seed), 4, 4096
    megahertz = (np.arange(tones) + 32) * DSL_HERTZ / 1e6
    loss_db = np.outer(rng.uniform(0.3, 1.0, users), 20 * np.sqrt(megahertz) + 0.5 * megahertz)
    return Case(
        cnr=_from_db(rng.normal(0, 0.5, (users, tones)) - loss_db) / (_from_db(-170) * DSL_HERTZ),
        weights=[1, 1, 0, 0],
        min_rates=rng.uniform(4e6, 10e6, users),
        power=_from_db(-15.5),
        max_power=_from_db(-85) * DSL_HERTZ,
        max_bits=15,
        snr_gap_db=12,
        bandwidth=4000,
        step=1,
    )


def powerline(seed: int) -> Case:
    """HomePlug AV: 1,155 carriers and 8 users, under a mask with nine notches and no other limit."""
    rng, users, carriers = np.random.default_rng(seed), 8, 1155
    mask = np.full(carriers, _from_db(-85) * POWERLINE_HERTZ)
    for notch in rng.integers(0, carriers - 30, 9):
        mask[notch : notch + 25] = 0
    gain = fading(rng, users, carriers, 40)
    loss_db = rng.uniform(25, 55, (users, 1)) + 15 * np.linspace(0, 1, carriers)
    noise = _from_db(-160 + 20 * np.exp(-np.arange(carriers) / 150)) * POWERLINE_HERTZ
    return Case(
        cnr=gain * _from_db(-loss_db) / noise,
        weights=np.arange(users) < 4,
        min_rates=rng.uniform(2e6, 8e6, users),
        max_power=mask,
        table=POWERLINE_TABLE,
        bandwidth=21e3,
    )


def nbiot(seed: int) -> Case:
    """The least power for 500 devices on 12 carriers of 48 tones."""
    rng, users = np.random.default_rng(seed), 500
    return Case(
        cnr=_macro_cnr(rng, users, 576, NBIOT_HERTZ, radius_km=1.5),
        weights=0,
        min_rates=rng.uniform(250, 5000, users),
        power=40.0,
        max_bits=2,
        snr_gap_db=3,
        bandwidth=NBIOT_HERTZ,
    )


def satellite(seed: int) -> Case:
    """64 flat carriers, 24 terminals with rain fade, and a table that is not convex."""
    rng, users, carriers, watts = np.random.default_rng(seed), 24, 64, 100.0
    snr = _from_db(rng.uniform(6, 14, users) - rng.exponential(2, users))
    return Case(
        cnr=np.outer(snr, np.full(carriers, carriers / watts)),
        weights=rng.uniform(1, 2, users) * (np.arange(users) < 12),
        min_rates=rng.uniform(2e6, 20e6, users),
        power=watts,
        table=DVB_S2_TABLE,
        bandwidth=5e6,
    )


def mmwave(seed: int) -> Case:
    """264 blocks and 24 users, of whom a third are blocked by 30 dB and two are in outage."""
    rng, users, hertz = np.random.default_rng(seed), 24, 1.44e6
    loss_db = 61.4 + 21 * np.log10(rng.uniform(10, 200, users)) - 25 + rng.normal(0, 4, users)
    loss_db[::3] += 30
    cnr = _cnr(fading(rng, users, 264, 4, rice_factor=10), loss_db, hertz, figure_db=9)
    min_rates = rng.uniform(5e6, 30e6, users)
    cnr[-2:] = min_rates[-2:] = 0
    return Case(cnr=cnr, weights=1.0, min_rates=min_rates, power=2.0, max_bits=7.4, snr_gap_db=3, bandwidth=hertz)


def cluster7_table(seed: int) -> Case:
    """Seven stations of 1 W on a hexagon, 1.5 km apart, with 42 users within 2.1 km and 106 blocks."""
    rng, users, stations = np.random.default_rng(seed), 42, 7
    sites = np.append(0, 1.5 * np.exp(2j * np.pi * np.arange(6) / 6))
    places = 2.1 * np.sqrt(rng.random(users)) * np.exp(2j * np.pi * rng.random(users))
    km = np.abs(np.subtract.outer(places, sites))
    loss_db = path_loss_db(np.maximum(km, 0.035)) + rng.normal(0, 8, km.shape)
    gain = fading(rng, users * stations, 106, 8).reshape(users, stations, -1)
    return Case(
        cnr=_cnr(gain, loss_db, BLOCK_HERTZ).swapaxes(1, 2),
        weights=rng.uniform(0.5, 2, users) * (np.arange(users) < 21),
        min_rates=rng.uniform(0.2e6, 1.5e6, users),
        power=1.0,
        synchronized=True,
        table="nr-cqi-2",
        snr_gap_db=3,
        bandwidth=BLOCK_HERTZ,
    )


def cognitive(seed: int) -> Case:
    """512 carriers and 12 users. The mask follows the leakage into five primary users, over 50 dB."""
    rng, users, carriers = np.random.default_rng(seed), 12, 512
    distance = np.abs(np.subtract.outer(np.arange(carriers), rng.uniform(0, carriers, 5))).min(axis=1)
    tolerated = 1e-7 * np.maximum(distance - 14, 1) ** 2.5 / fading(rng, 1, carriers, 12)[0]
    return Case(
        cnr=_macro_cnr(rng, users, carriers, 15e3, radius_km=0.4),
        weights=np.arange(users) < 6,
        min_rates=rng.uniform(10, 60, users),
        power=0.2,
        max_power=np.where(distance < 15, 0, tolerated),
        snr_gap_db=3,
    )


def efficiency_table(seed: int) -> Case:
    """The most bits a joule, for 20 users on 106 blocks."""
    rng, users = np.random.default_rng(seed), 20
    return Case(
        cnr=_macro_cnr(rng, users, 106, BLOCK_HERTZ, radius_km=0.5),
        weights=np.arange(users) < 12,
        min_rates=rng.uniform(0.3e6, 2.5e6, users),
        power=20.0,
        table="nr-cqi-1",
        snr_gap_db=3,
        bandwidth=BLOCK_HERTZ,
        circuit_power=5.0,
    )


def _round_robin(cnr: np.ndarray, radio: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """The user of each block and the rate of each user, if they take their best free block in turns."""
    users, blocks = cnr.shape
    user = np.full(blocks, -1)
    for turn in np.arange(blocks) % users:
        user[np.where(user < 0, cnr[turn], -1).argmax()] = turn
    bits = np.minimum(np.log2(1 + PLANTED_WATTS * cnr[user, np.arange(blocks)]), radio.get("max_bits", np.inf))
    if "step" in radio:
        bits = bits // radio["step"] * radio["step"]
    if "table" in radio:
        levels = ho.Problem(cnr, power=1, table=radio["table"]).table.bits
        bits = np.append(0, levels)[np.searchsorted(levels, bits, "right")]
    return user, np.bincount(user, bits, users)


def full_load(seed: int, radius_km: float = 0.8, slack: float = 0.0, **radio: Any) -> Case:
    """30 users on 100 blocks ask for what round robin at equal power gives them, less the share `slack`."""
    cnr = _macro_cnr(np.random.default_rng(seed), 30, 100, BLOCK_HERTZ, radius_km)
    min_rates = _round_robin(cnr, radio)[1] * (1 - slack)
    return Case(cnr=cnr, weights=np.arange(30) < 10, min_rates=min_rates, power=100 * PLANTED_WATTS, **radio)


def planted(seed: int) -> Case:
    """Any kind of cell, objective and radio. Round robin at equal power meets every rate with 1 to 10% to spare."""
    rng = np.random.default_rng(seed)

    def pick(*choices: Any) -> Any:
        return choices[rng.integers(len(choices))]

    kind = pick("single", "single", "synchronized", "unsynchronized")
    goal = pick("rate", "rate", "power", "efficiency")
    users, blocks = pick((6, 16), (8, 25), (12, 25), (16, 50))
    radio, slack, stations = pick(*PLANTED_RADIOS), pick(0.01, 0.03, 0.1), 1 if kind == "single" else 3
    cnr = np.stack([_macro_cnr(rng, users, blocks, BLOCK_HERTZ, radius_km=1.2) for _ in range(stations)], axis=-1)
    home = cnr.mean(axis=1).argmax(axis=1)
    user, rates = _round_robin(cnr[np.arange(users), :, home], radio)
    power = np.maximum(np.bincount(home[user], minlength=stations), 1) * PLANTED_WATTS

    case = Case(weights=(np.arange(users) < users // 2) * (goal != "power"), min_rates=rates * (1 - slack), **radio)
    if goal == "efficiency":
        case = case.replace(circuit_power=5.0)
    if kind == "single":
        return case.replace(cnr=cnr[..., 0], power=power[0])
    return case.replace(cnr=cnr, power=power, synchronized=kind == "synchronized")


CELLS: dict[str, Callable[[int], Case]] = {
    "wifi6": wifi6,
    "dsl": dsl,
    "dsl-least-power": lambda seed: dsl(seed).replace(weights=0),
    "powerline": powerline,
    "nbiot": nbiot,
    "nbiot-table": lambda seed: nbiot(seed).replace(table="nr-cqi-1"),
    "satellite": satellite,
    "mmwave": mmwave,
    "mmwave-table": lambda seed: mmwave(seed).replace(table="nr-cqi-2"),
    "cluster7-table": cluster7_table,
    "cluster7-table-unsync": lambda seed: cluster7_table(seed).replace(synchronized=False),
    "cognitive": cognitive,
    "efficiency-table": efficiency_table,
    "full-load": full_load,
    "full-load-table": lambda seed: full_load(seed, radius_km=1.2, table="nr-cqi-1"),
    "full-load-mask": lambda seed: full_load(seed, slack=0.001, max_power=PLANTED_WATTS),
    "planted": planted,
}
