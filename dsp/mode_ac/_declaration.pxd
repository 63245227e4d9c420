from dsp.mode_ac._fit cimport Bracket
from dsp.mode_ac._search cimport ModeACSearch
from dsp.mode_s._search cimport ModeSSearch


cdef struct Declaration:
    int code  # Octal ABCD.
    int low_confidence
    bint spi
    bint x_pulse
    bint military_ident


cdef bint declare(
    ModeACSearch search, ModeSSearch mode_s, Bracket *reply, Declaration *declared
) noexcept nogil
