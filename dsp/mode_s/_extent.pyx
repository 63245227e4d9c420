"""Finds a frame by its data, for when its preamble is overlaid, cut off or lost in noise.

Every microsecond of data holds one pulse, so a frame is a plateau 56 or 112 µs long. Data often
mimics a preamble, and such a find gives the timing of the chips from which to look for its edges.
"""

from dsp._burst cimport Burst, centre_at, point_at
from dsp.mode_s._codewords cimport LONG_BITS, SHORT_BITS
from dsp.mode_s._demodulator cimport PREAMBLE_SLOTS, Frame
from dsp.vector._dispatch cimport Kernels, clamp

cdef enum:
    BEFORE = 208  # Chips looked at before the find and after it.
    AFTER = 288
    CHIPS = BEFORE + AFTER
    LATEST_START = 40
    DATA_CHIP = 2 * PREAMBLE_SLOTS
    ADDRESS_CHIP = DATA_CHIP + 16

cdef const float STAY = 1.5  # By how many slots a new place must beat the old one.


cdef bint realign(const Kernels *kernels, Burst burst, Frame *frame, float level) noexcept nogil:
    """Moves the frame by whole chips and sets its length. False if it is best where it is."""
    cdef const float *left = burst.left
    cdef int places[CHIPS]
    cdef float size[CHIPS + 8]
    cdef float slot[CHIPS + 8]
    cdef float running[CHIPS + 8]
    cdef double chip = 0.5 * burst.samples_per_us
    cdef int n, bits
    cdef int[2] lengths = [SHORT_BITS, LONG_BITS]
    cdef float step = 0.5 * burst.points_per_us, most = 1.3 * level
    cdef int point = point_at(burst, frame.centre - BEFORE * chip) - 1
    cdef float start = clamp(
        (frame.centre - BEFORE * chip - centre_at(burst, point)) * burst.points_per_sample, 0, 2
    ) + 0.5
    for n in range(CHIPS):
        places[n] = point + <int>(start + n * step)
    for n in range(CHIPS):
        size[n] = left[places[n]]
    for n in range(CHIPS):
        size[n] = min(size[n], most)

    cdef float usual = kernels.sum(&size[BEFORE], 4 * DATA_CHIP) / (2 * DATA_CHIP)
    cdef float silent = min(<float>1.77 * burst.noise_amplitude, <float>0.8 * usual)
    cdef float threshold = max(<float>0.7 * usual, <float>0.5 * (usual + silent))
    cdef float gain = 1 / (usual - threshold + <float>1e-20), pair
    # A strong frame is never silent by chance.
    cdef float steep = clamp(usual / (2 * silent), 1, 4)
    cdef float steep_offset = steep - 1
    for n in range(CHIPS - 1):
        pair = (size[n] + size[n + 1] - threshold) * gain
        # Two pulses in one slot may be interference, or the slots may be off by a chip.
        pair = min(pair, steep * pair + steep_offset)
        slot[n] = clamp(min(pair, <float>1.5 - <float>0.5 * pair), -7, 1)
    running[0] = running[1] = slot[CHIPS - 1] = slot[CHIPS] = slot[CHIPS + 1] = 0
    for n in range(CHIPS - 1):
        running[n + 2] = running[n] + slot[n]

    cdef float edges[BEFORE + LATEST_START]
    cdef float scores[BEFORE + LATEST_START]
    cdef float per_level = 1 / level
    for n in range(BEFORE + LATEST_START):
        edges[n] = per_level * (
            size[n] + size[n + 2] + size[n + 7] + size[n + 9]
            - size[n + 4] - size[n + 5] - size[n + 12] - size[n + 14]
        )
    # A squelch or a receiver's recovery takes the head of a frame; silence there costs nothing.
    cdef float head[BEFORE + LATEST_START + ADDRESS_CHIP]
    for n in range(BEFORE + LATEST_START + ADDRESS_CHIP):
        head[n] = <float>0.8 * max(slot[n], <float>0)
    for n in range((ADDRESS_CHIP - DATA_CHIP) // 2):
        kernels.accumulate(edges, &head[DATA_CHIP + 2 * n], BEFORE + LATEST_START, 1)
    cdef float best = 0, here = 0, top
    cdef int best_start = BEFORE, best_bits = frame.soft.bit_count, end, first
    for bits in lengths:
        end = DATA_CHIP + 2 * bits
        first = max(BEFORE - end + 2 * DATA_CHIP, 0)
        for n in range(first, BEFORE + LATEST_START):
            scores[n] = (
                running[n + end] - running[n + ADDRESS_CHIP] + edges[n]
                - <float>0.5 * max(slot[n + end] + slot[n + end + 2], <float>-2)
            )
        if bits == frame.soft.bit_count:
            here = scores[BEFORE]
        top = kernels.maximum(&scores[first], BEFORE + LATEST_START - first)
        if top > best and top > 0.3 * bits:
            best, best_bits = top, bits
            best_start = first + kernels.find(&scores[first], BEFORE + LATEST_START - first, top)
    if best < here + STAY or best == 0:
        return False
    frame.centre += (best_start - BEFORE) * chip
    frame.soft.bit_count = best_bits
    return True
