"""The check of the docs' outputs accepts another machine's rounding, and nothing more."""

import pytest
from printed import assert_shows

SHOWN = """
             Objective    Loss   Time
Algorithm (bit/symbol)     (%)   (ms)   Scored
──────────────────────────────────────────────
mine   145.571   22.18   0.002   0.185   10
Status     optimal
Objective  14.860433 bit/symbol
Gap        1.84e-05 %
Gap        0.00049 %
Gap        2e-13 %
Gap        0 %
"""


@pytest.mark.parametrize(
    ("shown", "printed"),
    [
        ("14.860433", "14.860436"),
        ("22.18", "22.19"),
        ("1.84e-05", "1.86e-05"),
        ("2e-13", "0"),
        (" 0 %", " 3e-14 %"),
        ("0.185", "7.3"),  # a time
        ("Status", "Method  dual-rounding\nStatus"),
    ],
)
def test_rounding_times_and_further_lines_pass(shown, printed):
    assert shown in SHOWN
    assert_shows(SHOWN.replace(shown, printed), SHOWN)


@pytest.mark.parametrize(
    ("shown", "printed"),
    [
        ("1.84e-05", "0.000718"),
        ("1.84e-05", "2.3e-05"),
        ("1.84e-05", "0"),
        ("0.00049", "0.0006"),
        (" 0 %", " 1e-06 %"),
        ("0.002", "0.004"),
        ("14.860433", "14.861"),
        ("22.18", "-22.18"),
        ("   10", "   9"),
        ("optimal", "feasible"),
        ("Status     optimal\n", ""),
    ],
)
def test_another_number_or_word_fails(shown, printed):
    with pytest.raises(AssertionError, match="is not in"):
        assert_shows(SHOWN.replace(shown, printed), SHOWN)


def test_lines_in_another_order_fail():
    with pytest.raises(AssertionError, match="is not in"):
        assert_shows("Bound 2\nObjective 1", "Objective 1\nBound 2")
