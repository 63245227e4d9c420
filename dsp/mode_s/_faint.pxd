from dsp._burst cimport Burst
from dsp.mode_s._demodulator cimport Frame
from dsp.vector._dispatch cimport Kernels


cdef bint find_faint(
    const Kernels *kernels, Burst burst, Frame *frame, float *level
) noexcept nogil
