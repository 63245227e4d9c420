from itertools import pairwise

import pytest

import degarble
from dsp.gillham import HIGHEST_FT, LOWEST_FT
from dsp.parity import syndrome
from dsp.waveforms import mode_ac_pulses, mode_s_pulses


@pytest.mark.parametrize(("code", "altitude_ft"), [("6410", 7300), ("7064", 38900)])
def test_worked_examples_of_atc_65_appendix_a(code, altitude_ft):
    assert degarble.code_to_altitude(code) == altitude_ft
    assert degarble.altitude_to_code(altitude_ft) == code


def test_every_altitude_comes_back_and_neighbours_differ_in_one_bit():
    altitudes = range(LOWEST_FT, HIGHEST_FT + 1, 100)
    codes = [degarble.altitude_to_code(feet) for feet in altitudes]
    assert [degarble.code_to_altitude(code) for code in codes] == list(altitudes)
    assert {(int(a, 8) ^ int(b, 8)).bit_count() for a, b in pairwise(codes)} == {1}


@pytest.mark.parametrize("code", ["0000", "0050", "0070", "0011", "7700"])
def test_codes_that_are_no_altitude(code):
    assert degarble.code_to_altitude(code) is None


def test_bad_codes_and_altitudes_are_refused():
    with pytest.raises(degarble.DegarbleError, match="octal"):
        degarble.code_to_altitude("0189")
    for altitude_ft in (-1300, 130_000, float("nan")):
        with pytest.raises(degarble.DegarbleError, match="Mode C cannot"):
            degarble.altitude_to_code(altitude_ft)


def test_real_squitters_pass_parity(data):
    lines = (data / "messages/adsb.csv").read_text().splitlines()[:200]
    frames = [bytes.fromhex(line.split(",")[1].strip('"')) for line in lines]
    assert {syndrome(frame) for frame in frames} == {0}


def test_pulse_positions():
    assert mode_s_pulses(b"\x40")[:6] == [
        (0, 0.5),
        (1, 1.5),
        (3.5, 4),
        (4.5, 5),
        (8.5, 9.5),
        (10.5, 11),
    ]
    starts = [start for start, _ in mode_ac_pulses("0012", spi=True)]
    assert starts == pytest.approx([0, 1.45, 15.95, 20.3, 24.65])
