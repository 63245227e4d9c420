cdef class Memory:
    cdef list blocks

    cdef void *zeros(self, size_t size) except NULL
    cdef float *floats(self, size_t count, size_t pad=*) except NULL
