"""One reply as it reaches the antenna, and what is true of it."""

import msgspec

from dsp.parity import syndrome
from dsp.waveforms import MODE_AC_WIDTH_US, MODE_S_WIDTH_US, Pulses, mode_ac_pulses, mode_s_pulses


class Voice(msgspec.Struct, frozen=True, kw_only=True):
    """How a transponder sounds at the receiver."""

    snr_db: float
    """Peak pulse power over the noise in 2.4 MHz."""
    offset_hz: float = 0
    coherent: bool = True
    """Whether the carrier keeps its phase from pulse to pulse."""
    width_error_us: float = 0


class Emission(msgspec.Struct, frozen=True):
    t: float
    pulses: Pulses
    voice: Voice
    content: dict[str, str | int | bool]
    """The fields of the reply record that say what was sent."""

    @property
    def end_s(self) -> float:
        return self.t + 1e-6 * self.pulses[-1][1]


def mode_s_emission(t: float, frame: bytes, voice: Voice) -> Emission:
    downlink_format = min(frame[0] >> 3, 24)
    address = int.from_bytes(frame[1:4]) if downlink_format in (11, 17, 18) else syndrome(frame)
    return Emission(
        t,
        mode_s_pulses(frame, MODE_S_WIDTH_US + voice.width_error_us),
        voice,
        {
            "kind": "mode_s",
            "hex": frame.hex().upper(),
            "df": downlink_format,
            "address": f"{address:06X}",
        },
    )


def mode_ac_emission(
    t: float, code: str, voice: Voice, *, spi: bool = False, x: bool = False
) -> Emission:
    pulses = mode_ac_pulses(code, MODE_AC_WIDTH_US + voice.width_error_us, spi=spi, x=x)
    return Emission(t, pulses, voice, {"kind": "mode_ac", "code": code, "spi": spi, "x": x})


def truth_record(emission: Emission, noise_dbfs: float) -> dict[str, str | float | bool]:
    voice = emission.voice
    return {
        "t": round(emission.t, 9),
        **emission.content,
        "level_dbfs": round(noise_dbfs + voice.snr_db, 2),
        "snr_db": round(voice.snr_db, 2),
        "offset_hz": round(voice.offset_hz),
        "coherent": voice.coherent,
        "v": 1,
    }
