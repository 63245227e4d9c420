"""Scenario files: the aircraft of a synthetic sky, in TOML."""

from importlib import resources
from typing import Annotated

import msgspec

from dsp.gillham import HIGHEST_FT, LOWEST_FT
from sdr.toml_files import TomlKind


class Aircraft(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    squawk: Annotated[str, msgspec.Meta(pattern="^[0-7]{4}$")]
    altitude_ft: Annotated[float, msgspec.Meta(ge=LOWEST_FT, le=HIGHEST_FT)]
    address: Annotated[str, msgspec.Meta(pattern="^[0-9A-Fa-f]{6}$")] | None = None
    """Without one, it answers only in Modes A and C."""
    callsign: Annotated[str, msgspec.Meta(pattern="^[A-Z0-9 ]{0,8}$")] = ""
    latitude_deg: Annotated[float, msgspec.Meta(ge=-85, le=85)] = 0
    longitude_deg: Annotated[float, msgspec.Meta(ge=-180, le=180)] = 0
    speed_kt: Annotated[float, msgspec.Meta(ge=0, le=1000)] = 0
    track_deg: Annotated[float, msgspec.Meta(ge=0, le=360)] = 0
    snr_db: Annotated[float, msgspec.Meta(ge=-20, le=100)] = 22
    offset_hz: Annotated[float, msgspec.Meta(ge=-5e6, le=5e6)] = 0
    coherent: bool = True
    mode_ac_per_s: Annotated[float, msgspec.Meta(ge=0, le=2000)] = 80
    mode_s_per_s: Annotated[float, msgspec.Meta(ge=0, le=2000)] = 60
    """Replies to interrogations. Squitters come on top."""


class Scenario(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    version: int
    description: str = ""
    seconds: Annotated[float, msgspec.Meta(gt=0, le=1e6)] = 2
    rate_hz: float = 2.4e6
    seed: Annotated[int, msgspec.Meta(ge=0)] = 1
    noise_dbfs: Annotated[float, msgspec.Meta(ge=-150, le=0)] = -34
    aircraft: list[Aircraft] = []


SCENARIOS = TomlKind(
    noun="scenario",
    contents=Scenario,
    version=1,
    shipped=resources.files("sdr.synth") / "scenarios",
    tables={"aircraft": Aircraft},
    hints={
        "squawk": 'four octal digits in quotes, such as "7000"',
        "address": 'six hexadecimal digits in quotes, such as "4CA7B5"',
        "callsign": "up to eight capital letters and digits",
    },
)
