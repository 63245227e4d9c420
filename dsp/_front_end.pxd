from dsp._memory cimport Memory
from dsp.vector._dispatch cimport Iq, Kernels, Shape


cdef class FrontEnd:
    cdef const Kernels *kernels
    cdef Memory memory
    cdef int sample_format
    cdef int sample_bytes
    cdef int decimation
    cdef double mixer_turns
    cdef Shape low_pass
    cdef Iq wide
    cdef int pad

    cdef Iq x
    cdef int count
    cdef double scale  # x times this is in full-scale units.
    cdef float quantum  # One step of the radio's converter, in x's units.
    cdef int clipped
    cdef int invalid

    cdef void load(self, const char *raw, int count, int own_first, int own_end) noexcept nogil
    cdef void tune(self, int count) noexcept nogil
