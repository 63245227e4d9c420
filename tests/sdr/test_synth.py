import json
import subprocess

import numpy as np
import pyModeS
import pytest
import sigmf

from degarble import DegarbleError
from sdr.synth import frames
from sdr.synth.scenario import SCENARIOS
from support import ADDRESS, mode_ac, mode_s, samples_of, span

ONE_AIRCRAFT = 'version = 1\n[[aircraft]]\nsquawk = "7000"\naltitude_ft = 3500\n'


def test_frames_read_right_in_another_decoder():
    def read(frame, **context):
        return pyModeS.decode(frame.hex(), **context)

    def squitter(message, **context):
        return read(frames.extended_squitter(ADDRESS, message), **context)

    assert squitter(frames.identification_message("TEST01"))["callsign"] == "TEST01"
    velocity = squitter(frames.velocity_message(-300, 400, -640))
    assert (velocity["groundspeed"], velocity["vertical_rate"]) == (500, -640)
    assert velocity["track"] == pytest.approx(323.13, abs=0.01)
    for odd in (False, True):
        message = frames.position_message(-33.9461, 151.1772, 36025, odd=odd)
        position = squitter(message, reference=(-34, 151))
        assert (position["latitude"], position["longitude"], position["altitude"]) == pytest.approx(
            (-33.9461, 151.1772, 36025), abs=1e-4
        )
    for altitude_ft in (-1000, 21_525, 61_300):
        assert read(frames.altitude_reply(ADDRESS, altitude_ft))["altitude"] == altitude_ft
    identity = read(frames.identity_reply(ADDRESS, "5261"))
    assert (identity["squawk"], identity["icao"]) == ("5261", "4CA7B5")


def test_level_carrier_noise_and_leading_edge():
    samples = samples_of([mode_ac(100.013, "0000", 60, offset_hz=1e6)], 40e6, noise_dbfs=-70)
    pulse = samples[span(100.15, 100.35, 40e6)]
    assert abs(pulse).mean() == pytest.approx(10 ** (-10 / 20), rel=0.02)
    assert np.angle(pulse[1:] / pulse[:-1]).mean() * 40e6 / 2 / np.pi == pytest.approx(
        1e6, rel=0.03
    )
    rise = np.arange(3999, 4003)
    half_us = np.interp(abs(pulse).mean() / 2, abs(samples[rise]), rise / 40)
    assert half_us == pytest.approx(100.013, abs=0.003)
    assert 10 * np.log10(np.var(samples[10_000:]) * 2.4 / 40) == pytest.approx(-70, abs=0.2)


def test_a_reply_across_two_blocks_is_whole():
    t_us = 2**17 / 2.4 - 60
    early, late = (
        samples_of([mode_s(each, snr_db=190)], noise_dbfs=-200) for each in (t_us - 50_000, t_us)
    )
    assert abs(late[120_000:]) == pytest.approx(abs(early), abs=1e-4)


def test_debian_dump1090_decodes_quiet_sky(cli, program, tmp_path):
    cli("synth", "quiet-sky", "-o", tmp_path / "sky.cu8")
    command = [program("dump1090-mutability"), "--ifile", tmp_path / "sky.cu8", "--raw", "--modeac"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    theirs = [line[1:-1].upper() for line in output.splitlines()]
    truth = [json.loads(line) for line in (tmp_path / "sky.truth.jsonl").read_text().splitlines()]
    assert len({each.get("hex") or each["code"] for each in truth} & set(theirs)) > 0.9 * len(
        set(theirs)
    )
    for key, least in (("hex", 0.8), ("code", 0.3)):
        payloads = [each[key] for each in truth if key in each]
        assert len(payloads) > 400
        assert sum(each in set(payloads) for each in theirs) > least * len(payloads)


def test_the_seed_decides_the_file(cli, tmp_path):
    def made(seed):
        cli("synth", "quiet-sky", "-o", tmp_path / "a.cs8", "--seconds", 0.05, "--seed", seed)
        return (tmp_path / "a.cs8").read_bytes(), (tmp_path / "a.truth.jsonl").read_text()

    assert made(4) == made(4) != made(5)
    assert len(made(4)[0]) == 2 * 120_000


def test_sigmf_output_is_valid(cli, tmp_path):
    cli("synth", "quiet-sky", "-o", tmp_path / "a.sigmf-data", "--seconds", 0.05, "--rate", "4M")
    recording = sigmf.fromfile(tmp_path / "a.sigmf-meta")
    recording.validate()
    assert len(recording.read_samples()) == 200_000


def test_a_recording_is_overwritten_only_by_force(cli, tmp_path):
    (path := tmp_path / "real.cu8").write_bytes(b"precious")
    assert cli("synth", "quiet-sky", "-o", path)[0] == 2
    assert path.read_bytes() == b"precious"
    assert cli("synth", "quiet-sky", "-o", path, "--force", "--seconds", 0.01)[0] == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_scenarios_saved_on_windows(encoding, tmp_path):
    (tmp_path / "s.toml").write_bytes(ONE_AIRCRAFT.replace("\n", "\r\n").encode(encoding))
    assert SCENARIOS.load(str(tmp_path / "s.toml")).aircraft[0].altitude_ft == 3500


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("version = 1", "", "has no version"),
        ("version = 1", "version = 2", "upgrade"),
        ("squawk", "sqawk", "no key sqawk in aircraft 1; use squawk"),
        ('"7000"', "7000", "aircraft 1 squawk is not valid; use four octal digits in quotes"),
        ("3500", "200000", "aircraft 1 altitude_ft .* 126700"),
        ("altitude_ft = 3500", "", "aircraft 1 has no altitude_ft"),
        ("= 3500", "3500", "not valid TOML.*line 4"),
    ],
)
def test_bad_scenarios(old, new, complaint, tmp_path):
    (tmp_path / "s.toml").write_text(ONE_AIRCRAFT.replace(old, new))
    with pytest.raises(DegarbleError, match=complaint):
        SCENARIOS.load(str(tmp_path / "s.toml"))
