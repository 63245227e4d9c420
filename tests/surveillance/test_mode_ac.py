import numpy as np
import pytest

from dsp.gillham import altitude_to_code
from dsp.records import ModeACReply, ModeSReply
from surveillance.codes import Code
from surveillance.passive.pairing import PairingLimits, Pairings
from surveillance.passive.passes import Change, Pass
from surveillance.passive.picture import Picture
from surveillance.passive.records import Aircraft
from surveillance.passive.rhythms import Rhythm

RADARS = [(2890, 4.8, "AC"), (3565, 8.1, "AAC"), (4120, 10.3, "AC")]  # µs, s, interlace


def radar_replies(aircraft, rng, mode_c_delay_us=13):
    """A minute of (squawk, feet) aircraft in staggered beams, with misses and stray codes."""
    heard = [(t, f"{rng.integers(4096):04o}") for t in rng.uniform(0, 60, 600)]
    for interval_us, rotation_s, modes in RADARS:
        sweeps = np.arange(60e6 // interval_us, dtype=int)
        times = 1e-6 * (sweeps * interval_us + rng.uniform(-15, 15, 5)[sweeps % 5])
        for squawk, altitude_ft in aircraft:
            in_beam = (times / rotation_s + rng.random()) % 1 < 2.4 / 360
            path_s = rng.uniform(0, 2e-3)
            for n in np.flatnonzero(in_beam & (rng.random(len(sweeps)) < 0.8)):
                is_c = modes[n % len(modes)] == "C"
                t = times[n] + path_s + 1e-6 * mode_c_delay_us * is_c
                heard.append((t, altitude_to_code(altitude_ft) if is_c else squawk))
    return sorted(heard)


def picture_of(heard):
    picture = Picture()
    for t, code in heard:
        picture.hear(ModeACReply(t=float(t), code=code, low_confidence="0000", level_dbfs=None))
    picture.advance(picture.t, is_end=True)
    return picture


@pytest.mark.parametrize("seed", range(3))
def test_radars_are_found_and_codes_paired(seed):
    rng = np.random.default_rng(seed)
    aircraft = {(f"{rng.integers(4096):04o}", 100 * int(rng.integers(400))) for _ in range(10)}
    picture = picture_of(radar_replies(sorted(aircraft), rng))
    assert {(each.squawk, each.altitude_ft) for each in picture.aircraft()} == aircraft
    for radar, (interval_us, rotation_s, modes) in zip(picture.radars(), RADARS, strict=True):
        assert radar.interval_us == pytest.approx(interval_us, abs=2)
        assert radar.rotation_s == pytest.approx(rotation_s, rel=0.01)
        assert radar.interlace.split()[0] == modes


def test_many_aircraft_with_one_squawk_cost_a_reading_each_for_a_pass(monkeypatch):
    pairings, rhythm, readings = Pairings(PairingLimits()), Rhythm(2890, 8, 2, "AC"), []
    levels = [altitude_to_code(1000 * n) for n in range(1, 31)]
    reading = pairings.reading
    monkeypatch.setattr(pairings, "reading", lambda each: readings.append(each) or reading(each))
    for t in range(3):
        for level in levels:
            codes = [Code(0o1200), Code(int(level, 8))]
            pairings.add(Pass(rhythm, t, t, codes, [2, 2], [Change(1, 13, 10)]))
    assert [each.codes[1] for each in pairings.confirmed(3)] == levels
    assert len(readings) <= 3 * len(levels) ** 2


def test_two_codes_that_are_both_altitudes_are_ambiguous_without_a_clue():
    aircraft = [(altitude_to_code(12_000), 30_000)]
    [found] = picture_of(radar_replies(aircraft, np.random.default_rng(1), 0)).aircraft()
    assert "other way round" in found.ambiguous


def test_replies_at_random_times_give_no_radar_and_no_pair():
    rng = np.random.default_rng(1)
    codes = ["2317", "7001", altitude_to_code(3000), altitude_to_code(35_000)]
    picture = picture_of((t, str(rng.choice(codes))) for t in np.sort(rng.uniform(0, 60, 10_000)))
    assert (picture.aircraft(), picture.radars()) == ([], [])


def test_codes_merge_as_in_atc_65_figure_4_11():
    states = {"H0": Code(0), "H1": Code(1), "L0": Code(0, 1), "L1": Code(1, 1)}
    rows = {"H0": "H0 L1 H0 H0", "H1": "L1 H1 H1 H1", "L0": "H0 H1 L0 L0", "L1": "H0 H1 L0 L1"}
    for old, row in rows.items():
        merged = [states[old].merged(new) for new in states.values()]
        assert merged == [states[name] for name in row.split()]


def test_codes_of_mode_s_aircraft_that_share_a_beam_make_no_third():
    altitude = altitude_to_code
    mixtures = [("4601", 11_000), ("5773", 12_000), (altitude(11_000), 12_000), ("7000", 12_000)]
    picture = Picture()
    for address, squawk, feet in (("3C0001", "4601", 12_000), ("484003", "1372", 11_000)):
        aircraft, _ = picture.hear(
            ModeSReply(t=0, hex="5D", df=11, address=address, low_confidence="0")
        )
        aircraft.squawk, aircraft.altitude_ft = squawk, feet
    picture._mode_ac.advance = lambda t, is_end: True
    picture._mode_ac.aircraft = lambda t: [
        Aircraft(t=t, squawk=squawk, altitude_ft=feet) for squawk, feet in mixtures
    ]
    picture.advance(1)
    assert [each.squawk for each in picture.aircraft()] == ["4601", "1372", "7000"]
