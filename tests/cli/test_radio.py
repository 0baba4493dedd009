"""Physical units, caps, tables and efficiency on the command line. Expected values are worked by hand."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import xarray

import hetofdm as ho
from hetofdm.io.results import plot

# -170 dBm/Hz on 100 kHz is 1e-15 W, so this path loss gives CNRs of 1000 and 100 per watt.
LOSS = "120,130\n"
LINK = "--gain-unit loss-db --noise -170dBm/Hz --bandwidth 100kHz"


@pytest.mark.parametrize("rate", ["0.2Mbps", "200kbit/s", "'200 kb/s'", "2e5", "0.0002gbps"])
def test_a_link_in_physical_units(solve, parse, rate):
    result = parse(solve(LOSS, f"{LINK} --snr-gap 10dB --weights 0 --min-rates {rate} --json"))
    assert result["power"] == pytest.approx([0.03, 0])  # 2 bit need an SNR of 3, times the gap, over 1000
    assert result["rate"] == pytest.approx([2e5, 0])


def test_every_output_states_its_units(solve, parse):
    options = f"{LINK} --power 1mW --min-rates 50kbps"
    text = solve(LOSS, f"{options} -o out.csv --plot out.svg").stdout
    assert re.search(r"Rate \(kbit/s\).*\n.*\n0 +1 +50 +100 +0.001 ", text) and "Objective  100 kbit/s" in text
    assert "weighted sum rate 100 kbit/s" in Path("out.svg").read_text()
    row = next(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert (float(row["rate"]), row["rate_unit"], row["power_unit"]) == (pytest.approx(1e5), "bit/s", "W")
    units = {"power": "W"} | dict.fromkeys(("rate", "user_rate", "objective", "bound"), "bit/s")
    assert parse(solve(LOSS, f"{options} --json -o out.nc"))["units"] == units
    assert {name: xarray.load_dataset("out.nc")[name].units for name in units} == units
    solve(LOSS, f"{options} -o out.mat")
    assert scipy.io.loadmat("out.mat", simplify_cells=True)["units"] == units


def test_the_whole_band_is_said(solve):
    said = solve("4,1,3,2", "--power 1 --bandwidth 100MHz").stderr
    assert "4 x 100 MHz = 400 MHz in all" in said and "the whole band, pass --bandwidth 25000kHz" in said
    said = solve("4,1,3,2", "--power 1 --bandwidth 360kHz").stderr
    assert "4 x 360 kHz = 1.44 MHz in all" in said and "warning" not in said


def test_a_noise_density_without_its_hertz(solve):
    _, warning = solve("60,70", "--power 1 --gain-unit loss-db --bandwidth 1MHz --noise -174dBm").stderr.splitlines()
    assert warning.endswith("pass --noise -174dBm/Hz")


def test_a_bare_minimum_rate_is_doubted_beside_a_bandwidth(solve):
    assert "--min-rates 10 is that many bit/s" in solve(LOSS, f"{LINK} --power 1 --min-rates 10").stderr
    assert "bit/s" not in solve(LOSS, f"{LINK} --power 1 --min-rates 10bps").stderr
    assert "for bit/s, give --bandwidth" in solve("1,1", "--power 1 --min-rates 1e6", code=1).stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--min-rates 1.5Mbps", "--min-rates 1.5Mbps needs the width .* --bandwidth"),
        ("--noise -174dBm/Hz", "--noise -174dBm/Hz needs the width"),
        ("--bandwidth 1MHz --min-rates 1MBps", "'1MBps', but takes .* Mbps"),
        ("--bandwidth 1MHz --min-rates 1,5Mbps", "ambiguous"),
        ("--bandwidth 1MHz --noise -174dB/Hz", "density like -174dBm/Hz"),
        ("--bandwidth 180kbps", "--bandwidth has '180kbps'"),
        ("--bandwidth 0", "positive"),
        ("--bandwidth 1e308", "too large"),
        ("--weights 1e308", "too large"),
        ("--circuit-power 1e308", "too large"),
        ("--power 1dBm/Hz", "--power has"),
        ("--snr-gap 3dBm", "--snr-gap has '3dBm'"),
        ("--snr-gap -3dB", "--snr-gap must be a non-negative"),
        ("--max-bits 0", "--max-bits must be a positive"),
        ("--max-bits 0.1 --table wifi-6", "--max-bits is 0.1, but the table's lowest level"),
        ("--max-power 1,2,3", "3 values, but the file has 2 subcarrier"),
        ("--max-power 1,0-2:2", "0-2:2, but the subcarriers run from 0 to 1"),
        ("--max-power 0", "for 1 mW say 0dBm"),
        ("--max-power -1", "positive"),
        ("--max-power 20,10dBm", "ambiguous"),
        ("--max-power absent.txt", "no such file"),
        ("--table lte", "takes one of nr-cqi-1"),
        ("--table 3dB:0", "must carry something"),
        ("--table gains.csv", "columns snr_db and bits"),
        ("--table levels.csv -o levels.csv", "overwrite the input"),
        ("--table wifi-6 --step 1", "--step and --table"),
        ("--circuit-power 0", "--circuit-power has '0'"),
        ("--circuit-power 1 --weights 0 --min-rates 1", "--circuit-power asks for .* all weights are zero"),
    ],
)
def test_bad_units_and_senseless_combinations(solve, options, message):
    Path("levels.csv").write_text("snr_db,bits\n0,1\n")
    error = solve("1,2\n3,4", f"--power 1 {options}", code=2).stderr
    assert re.search(f"^error: .*{message}.*\n\\Z", error, re.MULTILINE)


@pytest.mark.parametrize(
    "mask",
    ["1,0,2,2", "2W,0:30dBm,1:0", "2-3:2,0-0:1,1:0", "1W/kHz,1:0,2-3:2000W/MHz", "mask.txt"],
)
def test_every_spelling_of_a_mask(solve, parse, mask):
    Path("mask.txt").write_text("# watts\n1\n0\n2, 2\n")
    result = parse(solve("1,1,1,1", f"--max-power {mask} --bandwidth 1kHz --json"))
    assert result["power"] == pytest.approx([1, 0, 2, 2])


def test_a_mask_holds_for_every_station(run, parse):
    np.save("h.npy", [[[1.0, 0.0], [0.0, 1.0]]])
    result = parse(run("solve h.npy --axes users,subcarriers,stations --power 9 --max-power 1,3 --json"))
    assert result["power"] == pytest.approx([1, 3])


def test_power_left_over_is_reported(solve):
    assert re.search(r"Objective +4 bit.*Power +4.5 W of 10 W", solve("1,2", "--power 10 --max-bits 2").stdout, re.S)
    assert " W of " not in solve("1,2", "--power 10").stdout


@pytest.mark.parametrize("table", ["0dB:1,10dB:3", "0:1,10:3", "levels.csv"])
def test_a_table_of_ones_own(solve, parse, table):
    Path("levels.csv").write_text("\ufeffName, Bits, SNR_dB\nlow, 1, 0\nhigh, 3, 10\n", encoding="utf-8")
    result = parse(solve("1,2", f"--power 7 --table {table} --json"))
    assert (result["rate"], result["power"]) == (pytest.approx([1, 3]), pytest.approx([1, 5]))


def test_a_named_table(solve, parse):
    assert parse(solve("1", "--power 10 --table WiFi-6 --json"))["rate"] == pytest.approx([3])


def test_energy_efficiency(solve):
    """ln(1 + p) / (1 + p) peaks at p = e - 1."""
    text = solve("1", "--power 10 --circuit-power 30dBm --bandwidth 1MHz").stdout
    efficiency, power = re.search(r"Objective +(\S+) kbit/J \(energy efficiency\).*Power +(\S+) W", text, re.S).groups()
    assert float(efficiency) == pytest.approx(1e3 / np.log(2) / np.e)
    assert float(power) == pytest.approx(np.e - 1, rel=1e-2)


@pytest.mark.parametrize(
    ("gains", "options", "reason"),
    [
        ("Al,1,1\nBo,3,3", "--max-power 1 --min-rates 3,0", "--max-power, user Al gets at most 2 bit/symbol"),
        ("1,1", "--table wifi-6 --bandwidth 3MHz --min-rates 60Mbps", "at most 50 Mbit/s .* minimum is 60 Mbit/s"),
        ("9,9,9\n9,9,9", "--max-bits 2 --min-rates 3", "--max-bits, .* at least 4 subcarriers .* only 3"),
        ("9,9,0,0\n0,9,9,0", "--max-bits 2 --min-rates 3", "no sharing of the subcarriers"),
        ("1,1", "--table 0dB:1,10dB:3 --min-rates 4", r"need a power of 11 W .* the limit is 5 W"),
        ("1,1", "--max-power 1,9 --circuit-power 1 --min-rates 4", "need a power of 8 W"),
    ],
)
def test_a_failure_under_caps_says_why(solve, gains, options, reason):
    assert re.search(f"^infeasible: .*{reason}", solve(gains, f"--power 5 {options}", code=1).stderr, re.MULTILINE)


def tops(bars):
    return [path.get_extents().y1 for path in bars.get_paths()]


def test_the_picture_puts_a_lid_on_the_water():
    problem = ho.Problem([[2, 2, 20]], power=4.3, max_power=[1, 9, 9], max_bits=2, snr_gap_db=10 * np.log10(2))
    water, rates, _ = plot.draw_allocation(problem, ho.solve(problem), ["Al"]).axes
    *_, floors, powers, lids = water.collections
    assert tops(floors) == pytest.approx([1, 1, 0.1])
    assert tops(powers) == tops(lids) == pytest.approx([2, 4, 0.4])
    assert tops(rates.collections[0]) == pytest.approx([1, 2, 2])


def test_the_picture_of_a_table_shows_its_levels():
    table = ho.RateTable([0, 10], [1, 3])
    problem = ho.Problem([[1, 1]], power=20, max_power=[2, 10], table=table, bandwidth=1e6)
    powers, rates, _ = plot.draw_allocation(problem, ho.solve(problem), ["Al"]).axes
    assert [tops(each) for each in powers.collections] == [pytest.approx([30, 40]), pytest.approx([33.0103, 40])]
    assert [tops(each) for each in rates.collections] == [pytest.approx([1, 3])] * 2
    assert (powers.get_ylabel(), rates.get_ylabel()) == ("Power (dBm)", "Rate (Mbit/s)")
