class Parts:
    # For each channel: its floats, and what they are multiplied by to be of full scale.
    heard: list[tuple[bytes, float]]
    # The kind; the leading edge, first sample and length; the floats, or None if the samples were
    # blanked; and how much of them each channel had.
    subtracted: list[tuple[str, float, int, int, bytes | None, list[complex]]]
