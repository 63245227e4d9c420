from dsp._memory cimport Memory
from dsp.vector._dispatch cimport PHASES, Shape

cdef enum:
    FILTER_SAMPLES = 10
    FILTER_POINTS = FILTER_SAMPLES * PHASES
    WIDTHS = 14
    NOMINAL_WIDTH = 2
    CHIP_LAGS = 6


cdef class Shapes:
    cdef Memory memory
    cdef double samples_per_us
    cdef double filter_centre_turns
    cdef float response[FILTER_POINTS]

    # The real 0.5 µs Mode S chip, and for each phase its overlap with the chips that follow.
    cdef Shape chip
    cdef float chip_overlap[PHASES][CHIP_LAGS]
    cdef float chip_norm[PHASES]
    cdef float chip_slope[PHASES]  # Of the timing detector, per chip of error.

    # Mode A/C pulses by width and carrier, drawn when first asked for.
    cdef int pulse_taps
    cdef int carrier_reach
    cdef Shape *pulses
    cdef float *pulse_values

    cdef void draw(self, Shape *shape, double width_us, double carrier_turns) noexcept nogil
    cdef void measure_chip_overlap(self) noexcept nogil
    cdef float overlap(self, int here, int there) noexcept nogil
    cdef const Shape *pulse(self, int width, int carrier) noexcept nogil


cdef inline float pulse_width_us(float width) noexcept nogil:
    return <float>0.35 + <float>0.05 * width


cdef inline float pulse_carrier_hz(float carrier) noexcept nogil:
    return 125000 * carrier
