from dsp._memory cimport Memory
from dsp.vector._dispatch cimport Kernels

cdef enum:
    BLOCK = 64


cdef class Picker:
    cdef const Kernels *kernels
    cdef Memory memory
    cdef int points
    cdef int reach_blocks
    cdef int first_block  # No score before it is above zero.
    cdef float tries_per_point
    cdef float allowance
    cdef int furthest
    cdef float *scores
    cdef float *block_best
    cdef unsigned char *tries

    cdef void open(self, int points) noexcept nogil
    cdef void rescored(self, int first, int end) noexcept nogil
    cdef void lowered(self, int first, int end) noexcept nogil
    cdef void clear_block(self, int block) noexcept nogil
    cdef int best(self) noexcept nogil
    cdef void lower(self, int point, int reach, float ceiling) noexcept nogil
    cdef bint may_try(self, int point, int most) noexcept nogil
    cdef void refund(self, float share) noexcept nogil
    cdef void clear_under(self, int first, int end, float least) noexcept nogil
    cdef void go_back(self) noexcept nogil
