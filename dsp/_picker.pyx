"""A score for each point of a burst, from which candidates are taken best first."""

cimport cython
from libc.string cimport memset

from dsp._memory cimport Memory
from dsp.vector._dispatch cimport chosen_kernels

cdef enum:
    BLOCK = 64


@cython.final
cdef class Picker:
    def __init__(self, int most_points):
        self.kernels = chosen_kernels()
        self.memory = Memory()
        self.scores = self.memory.floats(most_points, 2 * BLOCK)
        self.block_best = self.memory.floats(most_points // BLOCK + 2)
        self.tries = <unsigned char *>self.memory.zeros(most_points + 2) + 1

    cdef void open(self, int points) noexcept nogil:
        self.points = points
        memset(self.tries - 1, 0, points + 2)

    cdef void rescored(self, int first, int end) noexcept nogil:
        """Call after writing scores from `first` to `end`."""
        cdef int block
        for block in range(max(first, 0) // BLOCK, (min(end, self.points) + BLOCK - 1) // BLOCK):
            self.block_best[block] = self.kernels.maximum(
                self.scores + block * BLOCK, min(BLOCK, self.points - block * BLOCK)
            )

    cdef int best(self) noexcept nogil:
        """The point with the highest score, or -1 if none is above zero."""
        cdef int blocks = (self.points + BLOCK - 1) // BLOCK, block = 0, point
        cdef float score = self.kernels.maximum(self.block_best, blocks)
        if not score > 0:
            return -1
        while blocks - block > BLOCK:
            if self.kernels.maximum(self.block_best + block, BLOCK) == score:
                break
            block += BLOCK
        while self.block_best[block] != score:
            block += 1
        for point in range(block * BLOCK, min((block + 1) * BLOCK, self.points)):
            if self.scores[point] == score:
                return point
        self.rescored(block * BLOCK, (block + 1) * BLOCK)
        return self.best()

    cdef void lower(self, int point, int reach, float ceiling) noexcept nogil:
        """Holds the scores within `reach` of a point down to `ceiling`."""
        cdef int first = max(point - reach, 0), end = min(point + reach + 1, self.points), n
        for n in range(first, end):
            self.scores[n] = min(self.scores[n], ceiling)
        self.rescored(first, end)

    cdef int count_try(self, int point) noexcept nogil:
        """Notes a try at this point, and returns how many came before it, there or next to it."""
        cdef int before = self.tries[point - 1] + self.tries[point] + self.tries[point + 1]
        self.tries[point] = min(self.tries[point] + 1, 255)
        return before
