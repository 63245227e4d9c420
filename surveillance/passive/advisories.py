"""ACAS resolution advisories, as aircraft announce them in DF16 and DF17."""

_COORDINATION_REPLY = 0x30
_ADVISORY_SQUITTER = 28 << 3 | 2


def advisory_in(frame: bytes) -> str | None:
    """The advisory in words; None if the frame announces none."""
    expected = {16: _COORDINATION_REPLY, 17: _ADVISORY_SQUITTER}.get(frame[0] >> 3)
    if expected is None or frame[4] != expected:
        return None
    field = int.from_bytes(frame[4:11])

    def bit(number: int) -> bool:
        """Numbered from 1 within the 56-bit message."""
        return bool(field >> 56 - number & 1)

    if bit(27):
        return "clear of conflict"
    if bit(9):
        sense, opposite = ("descend", "climb") if bit(11) else ("climb", "descend")
        limit = (
            f"reduce {'descent' if opposite == 'descend' else 'climb'}"
            if bit(10)
            else f"do not {opposite}"
        )
        words = {
            sense if bit(15) else limit: True,
            "increase rate": bit(12),
            "reversal": bit(13),
            "crossing": bit(14),
        }
    elif bit(28):
        words = {
            "climb" if bit(11) else "reduce descent": bit(10) or bit(11),
            "descend" if bit(13) else "reduce climb": bit(12) or bit(13),
            "crossing": bit(14),
            "reversal": bit(15),
        }
    else:
        return None
    words["several threats"] = bit(28)
    return ", ".join(word for word, applies in words.items() if applies)
