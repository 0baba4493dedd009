"""Physical units, caps, tables and efficiency on the command line. Expected values are worked by hand."""

import csv
import re
from pathlib import Path

import pytest
import scipy.io
import xarray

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
        ("--table 3dB:1,2dB:2", r"snr_db\[1\] is 2.0, but it must be above"),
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
