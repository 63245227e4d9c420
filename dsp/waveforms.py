"""The pulses of each kind of reply, as (leading edge, trailing edge) in µs."""

from dsp.records import Reply

MODE_S_WIDTH_US = 0.5
MODE_AC_WIDTH_US = 0.45
MODE_AC_SLOT_US = 1.45

PREAMBLE_CHIPS = (0, 2, 7, 9)
_FIRST_DATA_CHIP = 16
# The slots from C1 to D4, as bits of the octal code ABCD. X is in the middle.
SLOT_BITS = (0o10, 0o1000, 0o20, 0o2000, 0o40, 0o4000, 0, 0o100, 0o1, 0o200, 0o2, 0o400, 0o4)
_X_SLOT, _F2_SLOT, _SPI_SLOT = 7, 14, 17

Pulses = list[tuple[float, float]]


def mode_s_pulses(frame: bytes, width_us: float = MODE_S_WIDTH_US) -> Pulses:
    """A 0 followed by a 1 makes one pulse of double length."""
    count, value = 8 * len(frame), int.from_bytes(frame)
    data = (_FIRST_DATA_CHIP + 2 * n + 1 - (value >> count - 1 - n & 1) for n in range(count))
    pulses: Pulses = []
    previous = -2
    for chip in (*PREAMBLE_CHIPS, *data):
        start_us = pulses.pop()[0] if chip == previous + 1 else chip / 2
        pulses.append((start_us, chip / 2 + width_us))
        previous = chip
    return pulses


def mode_ac_pulses(
    code: str, width_us: float = MODE_AC_WIDTH_US, *, spi: bool = False, x: bool = False
) -> Pulses:
    slots = [0, _F2_SLOT, *(n for n, bit in enumerate(SLOT_BITS, 1) if int(code, 8) & bit)]
    slots += [_X_SLOT] * x + [_SPI_SLOT] * spi
    return [(slot * MODE_AC_SLOT_US, slot * MODE_AC_SLOT_US + width_us) for slot in sorted(slots)]


def code_in_slot_order(code: str) -> int:
    """The 13 bits from C1 to D4, as Mode S identity and Gillham altitude fields hold them."""
    return sum(1 << 12 - n for n, bit in enumerate(SLOT_BITS) if int(code, 8) & bit)


def pulses_of(reply: Reply) -> Pulses:
    if reply.kind == "mode_s":
        return mode_s_pulses(bytes.fromhex(reply.hex))
    return mode_ac_pulses(reply.code, spi=reply.spi, x=reply.x)


def length_us(reply: Reply) -> float:
    if reply.kind == "mode_s":
        return _FIRST_DATA_CHIP / 2 + 4 * len(reply.hex)
    return (_SPI_SLOT if reply.spi else _F2_SLOT) * MODE_AC_SLOT_US + MODE_AC_WIDTH_US
