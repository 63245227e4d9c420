"""The flags that choose a radio, for `live` and `record`."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from degarble._decoding import with_rate_and_format
from degarble.cli import options
from degarble.cli.messages import warn
from dsp.errors import DegarbleError
from dsp.samples import REPLY_FREQUENCY_HZ, check_band, check_rate
from sdr.source import Facts

if TYPE_CHECKING:
    from sdr.radios.capture import Capture
    from sdr.radios.profile import Profile, RadioSettings
    from sdr.radios.radio import Radio

_TOML = (".toml", ".toml.txt")
_FLAGS = {
    "device": "device",
    "serial": "serial",
    "rate_hz": "rate",
    "frequency_hz": "frequency",
    "gain_db": "gain",
    "ppm": "ppm",
    "bias_tee": "bias_tee",
    "channels": "channels",
}


def add_arguments(parser: argparse.ArgumentParser, more_devices: str = "") -> None:
    group = parser.add_argument_group("the radio (these override the profile)")
    group.add_argument(
        "--hw", metavar="PROFILE", help="a TOML file, or a name such as rtlsdr or pluto"
    )
    group.add_argument(
        "--device",
        help=f"rtlsdr, rtl_tcp://HOST:PORT, pluto://HOST, {more_devices}"
        "or a recording or scenario to play (default: rtlsdr)",
    )
    group.add_argument("--serial", help="which dongle")
    group.add_argument("--rate", type=options.hertz, metavar="HZ", help="sample rate, such as 2.4M")
    group.add_argument(
        "--frequency", type=options.hertz, metavar="HZ", help="to tune to (default: 1090M)"
    )
    group.add_argument(
        "--gain",
        type=float,
        metavar="DB",
        help="fixed (default: 49.6 for a dongle, 55 for a Pluto)",
    )
    group.add_argument("--ppm", type=int, metavar="N", help="the dongle's crystal error")
    group.add_argument(
        "--bias-tee",
        action=argparse.BooleanOptionalAction,
        help="power an amplifier through the cable",
    )
    group.add_argument("--channels", type=int, choices=(1, 2), help="two need an AD9361")
    group.add_argument(
        "--seconds", type=options.seconds, default=math.inf, metavar="N", help="stop after so long"
    )


def chosen_profile(chosen: argparse.Namespace) -> Profile:
    from msgspec.structs import replace

    from sdr.radios.profile import PROFILES, Profile

    profile = PROFILES.load(chosen.hw) if chosen.hw else Profile()
    given = {key: getattr(chosen, flag) for key, flag in _FLAGS.items()}
    overrides = {key: value for key, value in given.items() if value is not None}
    return replace(profile, radio=replace(profile.radio, **overrides))


@contextmanager
def capturing(settings: RadioSettings, chosen: argparse.Namespace) -> Iterator[Capture]:
    from sdr.radios.capture import Capture
    from sdr.radios.radio import SettingError

    try:
        with _radio(settings, chosen.seconds) as radio:
            if radio.facts.rate_hz and settings.frequency_hz != REPLY_FREQUENCY_HZ:
                try:
                    check_band(settings.frequency_hz, radio.facts.rate_hz)
                except DegarbleError:
                    raise SettingError(
                        "frequency_hz", "puts 1090 MHz outside the band; use 1090e6"
                    ) from None
            with Capture(radio, warn, chosen.seconds) as capture:
                yield capture
    except SettingError as error:
        flag = _FLAGS[error.key]
        is_from_flag = getattr(chosen, flag) is not None or not chosen.hw
        place = f"--{flag.replace('_', '-')}" if is_from_flag else f"{chosen.hw}: radio.{error.key}"
        raise DegarbleError(f"{place} {error.problem}") from error


@contextmanager
def _radio(settings: RadioSettings, seconds: float) -> Iterator[Radio]:
    from msgspec.structs import replace

    from sdr.radios.dongle import NetworkDongle, UsbDongle
    from sdr.radios.playback import Playback, playback_of
    from sdr.radios.pluto import Pluto
    from sdr.radios.radio import SettingError
    from sdr.recordings.sigmf import pair_of
    from sdr.synth.scenario import SCENARIOS
    from sdr.synth.synthesis import scenario_source

    device = settings.device
    kinds: dict[str, Callable[[RadioSettings], Radio]] = {
        "rtlsdr": UsbDongle,
        "rtl_tcp": NetworkDongle,
        "pluto": Pluto,
    }
    kind = kinds.get(device.partition(":")[0].lower())
    if kind and (kind is not UsbDongle or ":" not in device):
        yield kind(settings)
    elif device.lower() in SCENARIOS.shipped_names() or device.lower().endswith(_TOML):
        scenario = SCENARIOS.load(device)
        endless_s = min(seconds, 1e6)
        rate_hz = scenario.rate_hz if settings.rate_hz is None else settings.rate_hz
        check_rate(rate_hz)
        scenario = replace(scenario, seconds=endless_s, rate_hz=rate_hz)
        yield Playback(scenario_source(scenario, device, scenario.sample_format))
    elif Path(device).exists() or pair_of(Path(device)):
        frequency_hz = (
            None if settings.frequency_hz == REPLY_FREQUENCY_HZ else settings.frequency_hz
        )
        given = Facts(None, settings.rate_hz, frequency_hz)
        with playback_of(device, given, with_rate_and_format, warn, seconds) as playback:
            yield playback
    else:
        raise SettingError(
            "device",
            f"{device} is no radio, file or scenario; use rtlsdr, rtl_tcp://HOST:PORT, "
            f"pluto://HOST, a recording, or one of {', '.join(SCENARIOS.shipped_names())}",
        )


def loss_rows(capture: Capture) -> dict[str, str]:
    causes = [
        f"{count / capture.rate_hz:.3f} s, {cause}" for cause, count in capture.lost_samples.items()
    ]
    events = {"overflows": capture.overflows, "outages": capture.outages}
    causes += [f"{name}: {count}" for name, count in events.items() if count]
    total = f"{capture.lost_samples.total():,}"
    return {"lost samples": f"{total} ({'; '.join(causes)})" if causes else total}
