from dsp._burst cimport Burst
from dsp.mode_ac._fit cimport F1, F2, SPI, X_SLOT, Bracket
from dsp.vector._dispatch cimport Kernels

cdef enum:
    MOST_GARBLERS = 8


cdef void assign_pulses(
    const Kernels *kernels, Burst burst, Bracket *reply, Bracket **garblers, int garbler_count
) noexcept nogil
cdef float evidence(const Bracket *reply, bint as_heard) noexcept nogil


cdef inline float slot_prior(int slot) noexcept nogil:
    """The log odds of a pulse, before looking."""
    if slot == F1 or slot == F2:
        return 8
    return -7 if slot == X_SLOT else -4 if slot == SPI else 0
