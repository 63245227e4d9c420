from dsp._memory cimport Memory


cdef class Timeline:
    cdef Memory memory
    cdef double buckets_per_sample
    cdef double origin
    cdef int buckets
    cdef int *latest
    cdef int *earlier

    cdef void open(self, int first, int end) noexcept nogil
    cdef void add(self, int item, double position) noexcept nogil
    cdef int between(self, double first, double last, int *items, int room) noexcept nogil
