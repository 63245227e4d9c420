"""Finds the Mode S frames of a burst: the clearest preamble first, then whatever lay beneath.

A frame that does not decode is subtracted all the same, as well as it was read. When a reply that
overlaps it has been cancelled in turn, it is put back and read again.
"""

cimport cython
from libc.math cimport fabs

from dsp._burst cimport Burst, Change, centre_at, point_at
from dsp._memory cimport Memory
from dsp._picker cimport Picker
from dsp.mode_s._addresses cimport enrol, index_of
from dsp.mode_s._canceller cimport Canceller
from dsp.mode_s._codewords cimport LONG_BITS, SHORT_BITS
from dsp.mode_s._demodulator cimport Frame
from dsp.mode_s._reader cimport FrameReader
from dsp.mode_s._repair cimport DECODED
from dsp.vector._dispatch cimport chosen_kernels, nearest

cdef double[4] PULSES_US = [0, 1, 3.5, 4.5]
cdef double[6] GAPS_US = [2, 2.5, 5.5, 6, 6.5, 7]
cdef const float LEAK = 0.08  # Cancelling leaves about this much of a pulse's amplitude.
cdef const float NOISE_MEAN = 0.886  # Of the trace, in noise amplitudes.
cdef const double SAME_FRAME_US = 0.35
cdef const double FRAMES_PER_US = 0.04


@cython.final
cdef class ModeSSearch:
    def __init__(self, Burst burst, effort):
        self.kernels = chosen_kernels()
        self.memory = Memory()
        self.burst = burst
        self.picker = Picker(burst.most_points)
        self.reader = FrameReader(burst, effort)
        self.reader.roster = &self.roster
        self.canceller = Canceller(burst, self.reader.demodulator)
        self.preamble_floor = effort.preamble_floor
        self.cancels = effort.cancels
        self.retries = effort.retries
        self.tries_per_sample = effort.tries_per_ms / (1000 * burst.samples_per_us)
        cdef int n
        for n in range(4):
            self.preamble.pulse[n] = nearest(PULSES_US[n] * burst.points_per_us)
        for n in range(6):
            self.preamble.gap[n] = nearest(GAPS_US[n] * burst.points_per_us)

        self.room = <int>(FRAMES_PER_US * burst.most_points / burst.points_per_us) + 8
        self.found = <FoundFrame *>self.memory.zeros(self.room * sizeof(FoundFrame))
        cdef int length = self.reader.demodulator.most_samples + 16
        cdef float *replicas = self.memory.floats(2 * length * self.room)
        for n in range(self.room):
            self.found[n].replica.samples.i = replicas + 2 * n * length
            self.found[n].replica.samples.q = replicas + (2 * n + 1) * length

    cdef void open(self) noexcept nogil:
        self.count = self.changes_seen = self.tries_left = 0
        if self.burst.points < 62 * self.burst.points_per_us:
            return
        self.tries_left = 2 + <int>(self.tries_per_sample * (self.burst.end - self.burst.first))
        self.picker.open(self.burst.points - <int>(56 * self.burst.points_per_us))
        self.rescore(0, self.picker.points)

    cdef void run(self) noexcept nogil:
        while self.tries_left > 0:
            self.try_candidates()
            if not self.retry_disturbed():
                return

    cdef void rescore(self, int first, int end) noexcept nogil:
        first, end = max(first, 0), min(end, self.picker.points)
        self.kernels.preamble_scores(
            self.burst.left + first, self.burst.heard + first, end - first, &self.preamble,
            self.preamble_floor * self.burst.noise_amplitude, LEAK, self.picker.scores + first,
        )
        self.picker.rescored(first, end + 8)

    cdef void catch_up(self) noexcept nogil:
        """Rescores where samples have changed, and marks the frames that they touch."""
        cdef int reach = <int>((32 if self.cancels else 8) * self.burst.points_per_us), n
        cdef Change change
        cdef FoundFrame *found
        while self.changes_seen < self.burst.change_count:
            change = self.burst.changes[self.changes_seen]
            self.changes_seen += 1
            self.rescore(point_at(self.burst, change.first) - reach, point_at(self.burst, change.end))
            for n in range(self.count):
                found = &self.found[n]
                found.disturbed |= (
                    self.changes_seen > found.fitted_at
                    and change.end > found.replica.first
                    and change.first < found.replica.first + found.replica.length
                )

    cdef void try_candidates(self) noexcept nogil:
        cdef int point, reach = <int>(0.4 * self.burst.points_per_us)
        cdef float level, score
        cdef FoundFrame *found
        while self.tries_left > 0 and self.count < self.room:
            self.catch_up()
            point = self.picker.best()
            if point < 0:
                return
            level = self.level_at(point)
            score = self.vetted_score(point, level)
            if score < self.picker.scores[point]:
                self.picker.lower(point, reach, score)
                continue
            self.picker.lower(point, reach, 0)
            if self.picker.count_try(point) > self.retries // 2:
                continue
            self.tries_left -= 1
            found = &self.found[self.count]
            found.frame.centre = self.burst.peak_centre(point, PULSES_US, 4)
            found.frame.soft.bit_count = self.likely_length(point, level)
            if self.reader.read(&found.frame, level):
                found.retries, found.withdrawn = 0, False
                self.count += 1
                self.take(found)

    cdef float level_at(self, int point) noexcept nogil:
        """The mean of the middle two of the four pulses."""
        cdef float total = 0, least = 1e30, most = 0, pulse
        cdef int n
        for n in range(4):
            pulse = self.burst.left[point + self.preamble.pulse[n]]
            total += pulse
            least, most = min(least, pulse), max(most, pulse)
        return 0.5 * (total - least - most)

    cdef float vetted_score(self, int point, float level) noexcept nogil:
        """The costlier tests: data must follow, and a frame's own data mimics a preamble."""
        cdef float noise = NOISE_MEAN * self.burst.noise_amplitude
        cdef float least = max(<float>1.2 * noise, <float>0.3 * level), block = 0
        cdef int n
        for n in reversed(range(4)):
            block = self.burst.mean_level(point, 7.75 + 14 * n, 21.75 + 14 * n)
            if block < least:
                return 0
        cdef double centre = centre_at(self.burst, point)
        for n in range(self.count):
            if not self.found[n].withdrawn and (
                fabs(self.found[n].frame.centre - centre) < SAME_FRAME_US * self.burst.samples_per_us
            ):
                return 0
        cdef float scores[8]
        self.kernels.preamble_scores(
            self.burst.left + point, self.burst.heard + point, 1, &self.preamble, 0, 0, scores
        )
        cdef float before = self.burst.mean_level(point, -13, -1)
        cdef float no_onset = before - noise - 1.5 * max(block - before, <float>0)
        return max(scores[0] - max(no_onset, <float>0), <float>0.01 * scores[0])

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

    cdef bint retry_disturbed(self) noexcept nogil:
        cdef FoundFrame *found
        cdef bint any_retried = False
        cdef int n
        for n in range(self.count):
            self.catch_up()
            found = &self.found[n]
            if found.withdrawn or not found.disturbed or found.retries >= self.retries:
                continue
            if found.frame.verdict.outcome == DECODED and not self.overlaps_undecoded(found):
                continue
            any_retried = True
            found.retries += 1
            self.canceller.restore(&found.replica)
            if found.frame.verdict.outcome == DECODED:
                self.take(found)
                continue
            self.tries_left -= 1
            self.burst.changed(found.replica.first, found.replica.first + found.replica.length)
            found.frame.soft.bit_count = self.likely_length(
                point_at(self.burst, found.frame.centre), found.frame.amplitude
            )
            if self.reader.read(&found.frame, 1.1 * found.frame.amplitude):
                self.take(found)
            else:
                found.withdrawn = True
        return any_retried

    cdef bint overlaps_undecoded(self, const FoundFrame *found) noexcept nogil:
        """Then a better fit of this frame may be all that the other needs."""
        cdef const FoundFrame *other
        cdef int n
        for n in range(self.count):
            other = &self.found[n]
            if (
                not other.withdrawn
                and other.frame.verdict.outcome != DECODED
                and other.frame.amplitude < found.frame.amplitude
                and other.replica.first < found.replica.first + found.replica.length
                and found.replica.first < other.replica.first + other.replica.length
            ):
                return True
        return False

    cdef void take(self, FoundFrame *found) noexcept nogil:
        cdef const Frame *frame = &found.frame
        if frame.verdict.outcome == DECODED and frame.verdict.establishes:
            if index_of(&self.roster, frame.verdict.address) < 0:
                enrol(&self.roster, frame.verdict.address, frame.soft.carrier_hz)
        if self.cancels:
            self.canceller.cancel(frame, &found.replica)
        else:
            self.canceller.blank(frame, &found.replica)
        self.burst.changed(found.replica.first, found.replica.first + found.replica.length)
        found.fitted_at, found.disturbed = self.burst.change_count, False
