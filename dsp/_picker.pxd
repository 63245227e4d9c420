from dsp._memory cimport Memory
from dsp.vector._dispatch cimport Kernels


cdef class Picker:
    cdef const Kernels *kernels
    cdef Memory memory
    cdef int points
    cdef float *scores
    cdef float *block_best
    cdef unsigned char *tries

    cdef void open(self, int points) noexcept nogil
    cdef void rescored(self, int first, int end) noexcept nogil
    cdef int best(self) noexcept nogil
    cdef void lower(self, int point, int reach, float ceiling) noexcept nogil
    cdef int count_try(self, int point) noexcept nogil
