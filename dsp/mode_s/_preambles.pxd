from dsp._burst cimport Burst
from dsp._picker cimport Picker
from dsp.vector._dispatch cimport Kernels, PreambleLayout


cdef class Preambles:
    cdef const Kernels *kernels
    cdef Burst burst
    cdef Picker picker
    cdef PreambleLayout layout
    cdef float preamble_floor
    cdef float data_floor
    cdef float weak_hollows

    cdef void rescore(self, int first, int end) noexcept nogil
    cdef bint data_may_follow(self, int point) noexcept nogil
    cdef float level_at(self, int point) noexcept nogil
    cdef double centre_of(self, int point) noexcept nogil
    cdef float vetted_score(self, int point, float level) noexcept nogil
    cdef bint is_data(self, int point, double from_us, float level) noexcept nogil
    cdef float onset_doubt(self, int point) noexcept nogil
    cdef int likely_length(self, int point, float level) noexcept nogil
    cdef int next_plateau(self, int *point, float *level) noexcept nogil
    cdef bint is_loud(self, int point, int count, float floor) noexcept nogil
