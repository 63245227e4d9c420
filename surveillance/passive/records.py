"""What the picture says of an aircraft or a radar. None means not known."""

import msgspec


class Aircraft(msgspec.Struct, kw_only=True, tag_field="kind", tag="aircraft"):
    t: float
    """When it was last heard."""
    address: str | None = None
    """None for an aircraft heard only in Modes A and C."""
    callsign: str | None = None
    squawk: str | None = None
    altitude_ft: int | None = None
    on_ground: bool = False
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    position_t: float | None = None
    speed_kt: float | None = None
    track_deg: float | None = None
    climb_ft_per_min: int | None = None
    advisory: str | None = None
    """The ACAS resolution advisory that it is announcing."""
    level_dbfs: float | None = None
    mode_s_replies: int = 0
    mode_ac_replies: int = 0
    ambiguous: str | None = None
    """What could not be decided about its Mode A/C replies."""
    v: int = 1


class Radar(msgspec.Struct, kw_only=True, tag_field="kind", tag="radar"):
    t: float
    interval_us: float
    """The mean time between its Mode A/C interrogations."""
    stagger_us: float
    """How far to either side of a steady rhythm its replies come."""
    interlace: str
    rotation_s: float | None
    passes: int
    """How often its beam was seen to cross an aircraft."""
    ambiguous: str | None = None
    v: int = 1
