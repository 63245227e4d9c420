"""A score for each point of a burst, from which candidates are taken from left to right,
but never one while a better one lies within reach after it.
"""

cimport cython
from libc.string cimport memset

from dsp._memory cimport Memory
from dsp.vector._dispatch cimport chosen_kernels

cdef const float MOST_SAVED = 8


@cython.final
cdef class Picker:
    def __init__(self, int most_points, int reach_points, float tries_per_point):
        self.tries_per_point = tries_per_point
        self.reach_blocks = reach_points // BLOCK + 2
        self.kernels = chosen_kernels()
        self.memory = Memory()
        self.scores = self.memory.floats(most_points, 2 * BLOCK)
        self.block_best = self.memory.floats(most_points // BLOCK + 2)
        self.tries = <unsigned char *>self.memory.zeros(most_points + 2) + 1

    cdef void open(self, int points) noexcept nogil:
        self.points, self.first_block, self.furthest, self.allowance = points, 0, 0, MOST_SAVED
        memset(self.tries - 1, 0, points + 2)

    cdef void rescored(self, int first, int end) noexcept nogil:
        """Call after writing scores from `first` to `end`."""
        cdef int block
        self.first_block = min(self.first_block, max(first, 0) // BLOCK)
        for block in range(max(first, 0) // BLOCK, (min(end, self.points) + BLOCK - 1) // BLOCK):
            self.block_best[block] = self.kernels.maximum(
                self.scores + block * BLOCK, min(BLOCK, self.points - block * BLOCK)
            )

    cdef void lowered(self, int first, int end) noexcept nogil:
        cdef int block
        for block in range(max(first, 0) // BLOCK, (min(end, self.points) + BLOCK - 1) // BLOCK):
            if self.block_best[block] > 0:
                self.rescored(block * BLOCK, block * BLOCK + 1)

    cdef void clear_block(self, int block) noexcept nogil:
        """Its scores are left as they are, and are not to be read until it is scored again."""
        self.block_best[block] = 0

    cdef int best(self) noexcept nogil:
        """The next candidate, or -1 if no score is above zero."""
        cdef int blocks = (self.points + BLOCK - 1) // BLOCK
        while self.first_block < blocks and not self.block_best[self.first_block] > 0:
            self.first_block += 1
        if self.first_block >= blocks:
            return -1
        cdef int best = self.first_block, block = best + 1
        cdef float score = self.block_best[best]
        while block < min(best + self.reach_blocks, blocks):
            if self.block_best[block] > score:
                best, score = block, self.block_best[block]
            block += 1
        return best * BLOCK + self.kernels.find(
            self.scores + best * BLOCK, min(BLOCK, self.points - best * BLOCK), score
        )

    cdef void lower(self, int point, int reach, float ceiling) noexcept nogil:
        """Holds the scores within `reach` of a point down to `ceiling`."""
        cdef int first = max(point - reach, 0), end = min(point + reach + 1, self.points), n
        for n in range(first, end):
            self.scores[n] = min(self.scores[n], ceiling)
        self.lowered(first, end)

    cdef bint may_try(self, int point, int most) noexcept nogil:
        """Counts a try at this point, unless it has had `most` or the allowance has run out.

        The allowance grows with distance, so that a hard stretch cannot starve what follows it.
        """
        if point > self.furthest:
            self.allowance = min(
                self.allowance + (point - self.furthest) * self.tries_per_point, MOST_SAVED
            )
            self.furthest = point
        if self.allowance < 1 or (
            self.tries[point - 1] + self.tries[point] + self.tries[point + 1] >= most
        ):
            return False
        self.allowance -= 1
        self.tries[point] += 1
        return True

    cdef void refund(self, float share) noexcept nogil:
        """For a try that bore fruit, or was given up early."""
        self.allowance += share

    cdef void clear_under(self, int first, int end, float least) noexcept nogil:
        cdef float *scores = self.scores
        cdef int n
        for n in range(max(first, 0), min(end, self.points)):
            scores[n] = scores[n] if scores[n] > least else 0
        self.lowered(first, end)

    cdef void go_back(self) noexcept nogil:
        """Starts another sweep, with a new allowance."""
        self.furthest, self.allowance = 0, MOST_SAVED
