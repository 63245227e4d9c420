from dsp._burst cimport Burst
from dsp.mode_s._addresses cimport Roster
from dsp.mode_s._demodulator cimport Demodulator, Frame
from dsp.vector._dispatch cimport Kernels


cdef class FrameReader:
    cdef const Kernels *kernels
    cdef Burst burst
    cdef Demodulator demodulator
    cdef const Roster *roster
    cdef int passes
    cdef bint persists
    cdef int repair_depth

    cdef bint read(self, Frame *frame, float level) noexcept nogil
    cdef void demodulate(self, Frame *frame) noexcept nogil
    cdef void one_pass(self, Frame *frame, bint guided) noexcept nogil
    cdef void polish(self, Frame *frame) noexcept nogil
    cdef bint is_frame_like(self, const Frame *frame) noexcept nogil
