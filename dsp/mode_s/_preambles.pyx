"""Scores the places in a burst where a Mode S frame may start, from the pulse trace alone."""

cimport cython

from dsp._burst cimport Burst
from dsp._picker cimport BLOCK, Picker
from dsp.mode_s._codewords cimport LONG_BITS, SHORT_BITS
from dsp.vector._dispatch cimport chosen_kernels, nearest

cdef double[4] PULSES_US = [0, 1, 3.5, 4.5]
cdef double[6] GAPS_US = [2, 2.5, 5.5, 6, 6.5, 7]
cdef const float NOISE_MEAN = 0.886  # Of the trace, in noise amplitudes.
cdef const float LEVEL_OF_MEAN = 1.7  # A frame's pulse level, over the mean of its data.
cdef const double PLATEAU_US = 48
cdef const double PLATEAU_BLOCK_US = 3
cdef const float PLATEAU_MARGIN = 1.5  # With no preamble to go by, data must be this much stronger.


@cython.final
cdef class Preambles:
    def __init__(self, Burst burst, Picker picker, effort):
        self.kernels = chosen_kernels()
        self.burst = burst
        self.picker = picker
        self.preamble_floor = effort.preamble_floor
        # The mean of the trace over the data of the weakest frame wanted, less a margin.
        self.data_floor = 0.8 + 0.27 * effort.preamble_floor
        self.weak_hollows = effort.weak_hollows
        cdef int n
        for n in range(4):
            self.layout.pulse[n] = nearest(PULSES_US[n] * burst.points_per_us)
        for n in range(6):
            self.layout.gap[n] = nearest(GAPS_US[n] * burst.points_per_us)

    cdef void rescore(self, int first, int end) noexcept nogil:
        """Scores whole blocks, and only those that data could follow."""
        cdef int block, point
        end = (min(end, self.picker.points) + BLOCK - 1) // BLOCK
        for block in range(max(first, 0) // BLOCK, end):
            point = block * BLOCK
            if self.data_may_follow(point):
                self.kernels.preamble_scores(
                    self.burst.left + point, self.burst.floors + point, BLOCK, &self.layout,
                    self.preamble_floor * self.burst.noise_amplitude, self.picker.scores + point,
                )
                self.picker.rescored(point, point + BLOCK)
            else:
                self.picker.clear_block(block)

    cdef bint data_may_follow(self, int point) noexcept nogil:
        """Looks at the stretch that is data wherever in this block a preamble starts."""
        cdef int ahead = <int>(10 * self.burst.points_per_us) + BLOCK
        cdef int half = (<int>(64 * self.burst.points_per_us) - ahead) // 16 * 8
        cdef const float *left = self.burst.left + point + ahead
        cdef float least = half * max(
            self.data_floor * self.burst.noise_amplitude,
            <float>0.5 * self.burst.floors[point + ahead + half],
        )
        cdef float later = self.kernels.sum(left + half, half)
        if later < least:
            return False
        cdef float total = min(later, self.kernels.sum(left, half))
        return total > least and self.burst.hollow_share(
            point + ahead, 0, 2 * half / self.burst.points_per_us, LEVEL_OF_MEAN * total / half
        ) < 0.1 + 1.5 * self.weak_hollows * (half * self.burst.noise_amplitude / total) ** 2

    cdef float level_at(self, int point) noexcept nogil:
        """The mean of the middle two of the four pulses."""
        cdef float total = 0, least = 1e30, most = 0, pulse
        cdef int n
        for n in range(4):
            pulse = self.burst.left[point + self.layout.pulse[n]]
            total += pulse
            least, most = min(least, pulse), max(most, pulse)
        return 0.5 * (total - least - most)

    cdef double centre_of(self, int point) noexcept nogil:
        return self.burst.peak_centre(point, PULSES_US, 4)

    cdef float vetted_score(self, int point, float level) noexcept nogil:
        """The costlier tests: data must follow, and a frame's own data mimics a preamble."""
        if not self.is_data(point, 14, level):
            return 0
        cdef float scores[8]
        self.kernels.preamble_scores(
            self.burst.left + point, self.burst.floors + point, 1, &self.layout, 0, scores
        )
        return max(scores[0] - self.onset_doubt(point), <float>0.01 * scores[0])

    cdef bint is_data(self, int point, double from_us, float level) noexcept nogil:
        cdef float faintness = min(2 * self.burst.noise_amplitude / level, 1)
        return self.burst.hollow_share(point, from_us, from_us + 49, level) < (
            0.07 + self.weak_hollows * faintness * faintness
        )

    cdef float onset_doubt(self, int point) noexcept nogil:
        """How much signal came just before, unless the level steps up here."""
        cdef float before = self.burst.mean_level(point, -13, -1)
        cdef float step = max(self.burst.mean_level(point, 8, 22) - before, <float>0)
        return max(before - NOISE_MEAN * self.burst.noise_amplitude - <float>1.5 * step, <float>0)

    cdef int likely_length(self, int point, float level) noexcept nogil:
        """Long if data goes on at the same level, unless the first bit is plainly 0."""
        cdef float noise = NOISE_MEAN * self.burst.noise_amplitude
        cdef float head = min(self.burst.mean_level(point, 8, 64), <float>0.5 * (level + 2 * noise))
        cdef float least = noise + 0.4 * (head - noise)
        if min(self.burst.mean_level(point, 66, 93), self.burst.mean_level(point, 93, 120)) < least:
            return SHORT_BITS
        cdef const float *first_bit = self.burst.left + point
        cdef float early = first_bit[nearest(8 * self.burst.points_per_us)]
        cdef float late = first_bit[nearest(8.5 * self.burst.points_per_us)]
        return SHORT_BITS if late - early > 0.3 * level + 2 * noise else LONG_BITS

    cdef int next_plateau(self, int *point, float *level) noexcept nogil:
        """Where unexplained data next begins, or -1. Searches from `point` and moves it on."""
        cdef int block = <int>(PLATEAU_BLOCK_US * self.burst.points_per_us), run = 0, start
        cdef int needed = <int>(PLATEAU_US / PLATEAU_BLOCK_US)
        cdef float floor = PLATEAU_MARGIN * self.data_floor * self.burst.noise_amplitude
        while point[0] + block <= self.burst.points:
            # One look at the far end rules out most stretches.
            if run == 0 and not self.is_loud(point[0] + (needed - 1) * block, block, floor):
                point[0] += needed * block
                continue
            run = run + 1 if self.is_loud(point[0], block, floor) else 0
            point[0] += block
            if run == needed:
                run, start = 0, point[0] - (needed - 1) * block
                level[0] = LEVEL_OF_MEAN * self.burst.mean_level(
                    start, 0, PLATEAU_US - PLATEAU_BLOCK_US
                )
                if start < self.picker.points and self.is_data(start, 0, level[0]):
                    return start
        return -1

    cdef bint is_loud(self, int point, int count, float floor) noexcept nogil:
        """Whether what is left averages over `floor`, and is more than cancellation's error."""
        return self.kernels.sum(self.burst.left + point, count) > count * max(
            floor, <float>0.5 * self.burst.floors[point + count // 2]
        )
