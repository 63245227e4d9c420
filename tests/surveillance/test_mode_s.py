import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsp.records import ModeSReply
from sdr.synth import frames
from support import ADDRESS
from surveillance.passive.advisories import advisory_in
from surveillance.passive.cpr import Position, Report, decode_near, decode_pair
from surveillance.passive.picture import Picture


def reply_of(t, frame):
    address = frame[1:4].hex().upper()
    return ModeSReply(
        t=t, hex=frame.hex(), df=17, address=address, low_confidence="0" * 28, level_dbfs=-20
    )


def position_frame(latitude_deg, longitude_deg, n):
    message = frames.position_message(latitude_deg, longitude_deg, 9000, odd=bool(n % 2))
    return frames.extended_squitter(ADDRESS, message)


def report_of(t, text):
    field = int(text[8:22], 16)
    return Report(t, bool(field >> 34 & 1), field >> 51 < 9, field >> 17 & 0x1FFFF, field & 0x1FFFF)


@pytest.mark.parametrize(
    ("newer", "older", "expected"),
    [  # The worked examples in Sun, The 1090 Megahertz Riddle.
        ("8D40621D58C382D690C8AC2863A7", "8D40621D58C386435CC412692AD6", (52.25720, 3.91937)),
        ("8C4841753A8A35323FAEBDAC702D", "8C4841753AAB238733C8CD4020B1", (52.32061, 4.73473)),
    ],
)
def test_published_positions(newer, older, expected):
    newer, older = report_of(1, newer), report_of(0, older)
    assert decode_pair(newer, older, Position(51.99, 4.375)) == pytest.approx(expected, abs=1e-5)
    assert decode_near(newer, Position(52, 4.4)) == pytest.approx(expected, abs=1e-5)


@given(st.floats(-85, 85), st.floats(-180, 180))
def test_an_aircraft_is_placed_anywhere(latitude_deg, longitude_deg):
    picture = Picture()
    for n in range(4):
        picture.hear(reply_of(n / 2, position_frame(latitude_deg, longitude_deg, n)))
    [aircraft] = picture.aircraft()
    found = Position(aircraft.latitude_deg, aircraft.longitude_deg)
    assert found.distance_nmi(Position(latitude_deg, longitude_deg)) < 0.01


@pytest.mark.parametrize("stray", range(8))
def test_a_stray_report_never_moves_an_aircraft(stray):
    picture, shown = Picture(), set()
    for n in range(16):
        aircraft, _ = picture.hear(reply_of(n / 2, position_frame(50 + 0.7 * (n == stray), 8, n)))
        shown.add(aircraft.latitude_deg and round(aircraft.latitude_deg, 3))
    assert shown == {None, 50}


@pytest.mark.parametrize(("site", "latitude_deg"), [(None, None), (Position(45, 0), 52.3206)])
def test_an_aircraft_on_the_ground_needs_a_rough_site(site, latitude_deg):
    picture = Picture(site)
    for t, text in enumerate(["8C4841753AAB238733C8CD4020B1", "8C4841753A8A35323FAEBDAC702D"] * 2):
        aircraft, _ = picture.hear(reply_of(t, bytes.fromhex(text)))
    assert aircraft.on_ground
    assert aircraft.latitude_deg == pytest.approx(latitude_deg, abs=1e-4)


def test_a_silent_aircraft_is_dropped():
    picture = Picture()
    picture.hear(reply_of(0, position_frame(50, 8, 0)))
    picture.advance(59)
    assert picture.aircraft()
    picture.advance(61)
    assert not picture.aircraft()


@pytest.mark.parametrize("head", ["8000000030", "8D4CA7B5E2"])
@pytest.mark.parametrize(
    ("bits", "words"),
    [
        ((), None),
        ((9, 10, 15), "climb"),
        ((9, 10, 11, 12, 15), "descend, increase rate"),
        ((9,), "do not descend"),
        ((9, 10, 11), "reduce climb"),
        ((9, 27), "clear of conflict"),
        ((10, 12, 28), "reduce descent, reduce climb, several threats"),
    ],
)
def test_advisories(head, bits, words):
    field = sum(1 << 56 - bit for bit in bits)
    assert advisory_in(bytes.fromhex(head) + field.to_bytes(6) + bytes(3)) == words
