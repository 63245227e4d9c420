"""The JSON files that the tar1090 map reads."""

import json
from pathlib import Path

from degarble import __version__
from degarble.output.writer import cannot_write
from sdr.recordings.recorder import replace_whole
from surveillance.passive.records import Aircraft

REFRESH_S = 1.0


class Tar1090Files:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._now = 0.0
        receiver = {
            "version": f"degarble {__version__}",
            "refresh": round(1000 * REFRESH_S),
            "history": 0,
        }
        try:
            folder.mkdir(parents=True, exist_ok=True)
            replace_whole(folder / "receiver.json", json.dumps(receiver).encode())
        except OSError as error:
            raise cannot_write(str(folder), error) from error

    def write(self, aircraft: list[Aircraft], t: float, start_unix_s: float, messages: int) -> None:
        self._now = max(round(start_unix_s + t, 3), self._now + 0.001)  # The map ignores any other.
        entries = [_entry(each, t) for each in aircraft if each.address]
        document = {"now": self._now, "messages": messages, "aircraft": entries}
        replace_whole(self._folder / "aircraft.json", json.dumps(document).encode())


def _entry(aircraft: Aircraft, t: float) -> dict[str, object]:
    entry = {
        "hex": (aircraft.address or "").lower(),
        "flight": aircraft.callsign and aircraft.callsign.ljust(8),
        "squawk": aircraft.squawk,
        "alt_baro": "ground" if aircraft.on_ground else aircraft.altitude_ft,
        "gs": aircraft.speed_kt,
        "track": aircraft.track_deg,
        "baro_rate": aircraft.climb_ft_per_min,
        "lat": aircraft.latitude_deg,
        "lon": aircraft.longitude_deg,
        "seen_pos": None if aircraft.position_t is None else round(t - aircraft.position_t, 1),
        "messages": aircraft.mode_s_replies,
        "seen": round(t - aircraft.t, 1),
        "rssi": aircraft.level_dbfs,
    }
    return {key: value for key, value in entry.items() if value is not None}
