"""Scenario files: the aircraft of a synthetic sky, in TOML."""

import re
import tomllib
from importlib import resources
from pathlib import Path
from typing import Annotated

import msgspec

from dsp.errors import DegarbleError
from dsp.gillham import HIGHEST_FT, LOWEST_FT
from sdr.recordings.stream import cannot_open
from sdr.text_files import decode_text

FORMAT_VERSION = 1
_SHIPPED = resources.files("sdr.synth") / "scenarios"
_PATTERN_HINTS = {
    "squawk": 'four octal digits in quotes, such as "7000"',
    "address": 'six hexadecimal digits in quotes, such as "4CA7B5"',
    "callsign": "up to eight capital letters and digits",
}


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


def shipped_scenarios() -> list[str]:
    return sorted(entry.name.removesuffix(".toml") for entry in _SHIPPED.iterdir())


def load_scenario(name: str) -> Scenario:
    """By path, or by the name of one that is shipped."""
    try:
        is_shipped = name in shipped_scenarios()
        data = (_SHIPPED / f"{name}.toml" if is_shipped else Path(name)).read_bytes()
    except FileNotFoundError:
        raise DegarbleError(
            f"there is no scenario {name}; give a TOML file or one of: "
            + ", ".join(shipped_scenarios())
        ) from None
    except OSError as error:
        raise cannot_open(name, error) from error
    try:
        table = tomllib.loads(decode_text(data, name))
    except tomllib.TOMLDecodeError as error:
        raise DegarbleError(f"{name} is not valid TOML: {error}; mend that line") from error
    if "version" not in table:
        raise DegarbleError(f"{name} has no version; put `version = {FORMAT_VERSION}` at its top")
    if table["version"] != FORMAT_VERSION:
        raise DegarbleError(
            f"{name} is a version {table['version']!r} scenario, and this degarble reads version "
            f"{FORMAT_VERSION}; upgrade degarble or correct the version"
        )
    try:
        return msgspec.convert(table, Scenario)
    except msgspec.ValidationError as error:
        raise DegarbleError(f"{name}: {_explained(str(error))}") from error


def _explained(message: str) -> str:
    problem, _, place = message.partition(" - at `$.")
    place = re.sub(r"\[(\d+)\]\.?", lambda n: f" {int(n[1]) + 1} ", place.rstrip("`")).strip()
    if unknown := re.search("unknown field `(.*)`", problem):
        keys = ", ".join((Aircraft if place else Scenario).__struct_fields__)
        return f"there is no key {unknown[1]} in {place or 'a scenario'}; use {keys}"
    if missing := re.search("required field `(.*)`", problem):
        return f"{place} has no {missing[1]}; add one"
    if hint := _PATTERN_HINTS.get(place.rpartition(" ")[2]):
        return f"{place} is not valid; use {hint}"
    return f"{place} is not valid; {problem[0].lower()}{problem[1:]}"
