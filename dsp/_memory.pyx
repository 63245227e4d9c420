"""Working buffers that are freed with their owner."""

from libc.stdlib cimport calloc, free

cdef const size_t CACHE_LINE = 64


cdef class Memory:
    def __cinit__(self):
        self.blocks = []

    def __dealloc__(self):
        for block in self.blocks or ():
            free(<void *><size_t>block)

    cdef void *zeros(self, size_t size) except NULL:
        """Aligned, with room for a vector past the end. Untouched pages cost nothing."""
        cdef size_t block = <size_t>calloc(size + 3 * CACHE_LINE, 1)
        if block == 0:
            raise MemoryError
        self.blocks.append(block)
        return <void *>((block + CACHE_LINE) & ~(CACHE_LINE - 1))

    cdef float *floats(self, size_t count, size_t pad=0) except NULL:
        """`count` floats, with at least `pad` more on each side."""
        pad = (pad + 15) & ~15
        return <float *>self.zeros((count + 2 * pad) * sizeof(float)) + pad
