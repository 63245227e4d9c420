"""Finds the Mode A/C replies of a burst (ATC-65 2.1).

A candidate is two pulses 20.3 µs apart. The strongest is fitted and subtracted first, and the
search goes on in what is left. Replies that overlap are fitted again together, and any that the
others can explain away is dropped: that removes phantoms and C2-SPI brackets.
"""

cimport cython
from libc.math cimport fabs

from dsp._burst cimport Burst, Change, point_at
from dsp._memory cimport Memory
from dsp._picker cimport Picker
from dsp.mode_ac._fit cimport F1, F2, SLOTS, SPI_STEP, Bracket, PulseFit, fill_weights
from dsp.mode_ac._garble cimport MOST_GARBLERS, assign_pulses, evidence
from dsp.vector._dispatch cimport chosen_kernels, nearest

cdef double[2] FRAMING_US = [0, 20.3]
cdef const float LEAK = 0.16  # A leftover below this share of the pulse is cancellation's error.
cdef const float LEAST_EVIDENCE = 15  # Nats. Noise passes less than once a minute.
cdef const float LEAST_FIRST_EVIDENCE = 7  # Before the fit has been refined.
cdef const float LEAST_FRAMING_GAIN = -1  # A framing pulse may be hidden, but not missing.
cdef const float EARLIER_SHARE = 0.7
cdef const double SAME_REPLY_US = 0.12
cdef const double REPLIES_PER_US = 0.2


@cython.final
cdef class ModeACSearch:
    def __init__(self, Burst burst, effort):
        self.kernels = chosen_kernels()
        self.memory = Memory()
        self.burst = burst
        self.picker = Picker(burst.most_points)
        self.fit = PulseFit(burst)
        self.bracket_floor = effort.bracket_floor
        self.lone_floor = effort.lone_floor
        self.rounds = effort.rounds
        self.tries_per_sample = effort.tries_per_ms / (1000 * burst.samples_per_us)
        cdef int step
        for step in range(F2 + 1):
            self.step_points[step] = nearest(
                step * self.fit.nominal_spacing * burst.points_per_sample
            )
        self.room = <int>(REPLIES_PER_US * burst.most_points / burst.points_per_us) + 8
        self.found = <FoundBracket *>self.memory.zeros(self.room * sizeof(FoundBracket))

    cdef void open(self) noexcept nogil:
        self.count = 0
        self.changes_seen = self.burst.change_count
        self.tries_left = 2 + <int>(self.tries_per_sample * (self.burst.end - self.burst.first))
        self.picker.open(max(self.burst.points - self.step_points[F2], 0))
        self.rescore(0, self.picker.points)

    cdef void run(self) noexcept nogil:
        cdef int point, n
        cdef FoundBracket *found
        self.catch_up(True)
        for n in range(self.count):
            found = &self.found[n]
            if found.alive and found.disturbed:
                self.settle(found, False)
                self.drop_weakest(&found, 1, False)
                self.log_change(&found, 1)
        while self.tries_left > 0 and self.count < self.room:
            self.catch_up(False)
            point = self.picker.best()
            if point < 0:
                break
            point = self.earliest_on_grid(point)
            self.picker.lower(point, <int>(0.3 * self.burst.points_per_us), 0)
            if self.picker.count_try(point) < (self.rounds + 1) // 2:
                self.try_bracket(point)
        self.review()
        self.catch_up(False)

    cdef void rescore(self, int first, int end) noexcept nogil:
        cdef float noise = self.burst.noise_amplitude
        first, end = max(first, 0), min(end, self.picker.points)
        self.kernels.bracket_scores(
            self.burst.left + first, self.burst.heard + first, end - first, self.step_points[F2],
            self.bracket_floor * noise, self.lone_floor * noise, LEAK, self.picker.scores + first,
        )
        self.picker.rescored(first, end + 8)

    cdef void catch_up(self, bint by_others) noexcept nogil:
        cdef Change change
        cdef const Bracket *reply
        cdef int n
        while self.changes_seen < self.burst.change_count:
            change = self.burst.changes[self.changes_seen]
            self.changes_seen += 1
            self.rescore(
                point_at(self.burst, change.first) - self.step_points[F2] - 2,
                point_at(self.burst, change.end),
            )
            for n in range(self.count if by_others else 0):
                reply = &self.found[n].reply
                self.found[n].disturbed |= (
                    change.end > reply.centre and change.first < reply.centre + F2 * reply.spacing
                )

    cdef int earliest_on_grid(self, int point) noexcept nogil:
        """Of brackets that share one grid of slots, the first cannot be a phantom."""
        cdef const float *scores = self.picker.scores
        cdef float least = EARLIER_SHARE * scores[point]
        cdef int step = F2, earlier
        while step > 0:
            earlier = point - self.step_points[step]
            step -= 1
            if earlier >= 1 and scores[earlier] > least:
                point = earlier + (scores[earlier + 1] > scores[earlier])
                point -= scores[earlier - 1] > scores[point]
                step = F2
        return point

    cdef bint is_promising(self, int point, float size) noexcept nogil:
        """A rough count of the evidence, from the trace alone."""
        cdef float total = 0, pulse, per_noise = 1 / self.burst.noise.per_pulse
        cdef int step
        for step in range(F2 + 1):
            pulse = min(self.burst.left[point + self.step_points[step]], <float>1.3 * size)
            total += max((2 * pulse - size) * size * per_noise - 2, <float>0)
        return total > LEAST_EVIDENCE + 4

    cdef void try_bracket(self, int point) noexcept nogil:
        cdef int span = self.step_points[F2], n
        cdef float first = self.burst.left[point], last = self.burst.left[point + span]
        cdef float floor = self.bracket_floor * self.burst.noise_amplitude
        # A framing pulse that another reply has taken says nothing of this one.
        if first < max(floor, LEAK * self.burst.heard[point]) or (
            first < 0.5 * last and first < 0.7 * self.burst.heard[point]
        ):
            first = 0
        elif last < max(floor, LEAK * self.burst.heard[point + span]) or (
            last < 0.5 * first and last < 0.7 * self.burst.heard[point + span]
        ):
            last = 0
        cdef float size = min(first, last) if first > 0 and last > 0 else max(first, last)
        if not self.is_promising(point, size):
            return

        cdef FoundBracket *group[MOST_GARBLERS + 1]
        cdef FoundBracket *found = &self.found[self.count]
        cdef Bracket *reply = &found.reply
        reply.centre = self.burst.peak_centre(
            point, &FRAMING_US[first == 0], (first > 0) + (last > 0)
        )
        cdef int count = self.neighbours(found, group)
        if count == MOST_GARBLERS:
            return
        for n in range(count):
            if fabs(group[n].reply.centre - reply.centre) < SAME_REPLY_US * self.burst.samples_per_us:
                return
        self.tries_left -= 1
        self.fit.start(reply, reply.centre, first, last)
        found.alive = True
        self.count += 1
        self.settle(found, True)
        group[count] = found
        if evidence(reply, False) < (LEAST_FIRST_EVIDENCE if count == 0 else 0):
            self.fit.add(reply, 1)
            found.alive = False
            for n in range(count):
                self.settle(group[n], False)
        else:
            self.settle_together(group, count + 1)
        if found.alive or count > 0:
            self.log_change(group, count + 1)
        if not found.alive:
            self.count -= 1

    cdef int neighbours(self, const FoundBracket *found, FoundBracket **out) noexcept nogil:
        """The other replies that may share a slot with this one."""
        cdef double reach = (SPI_STEP + 0.5) * self.fit.nominal_spacing
        cdef int count = 0, n
        for n in range(self.count):
            if (
                fabs(self.found[n].reply.centre - found.reply.centre) < reach
                and self.found[n].alive
                and &self.found[n] != found
                and count < MOST_GARBLERS
            ):
                out[count] = &self.found[n]
                count += 1
        return count

    cdef void settle(self, FoundBracket *found, bint restored) noexcept nogil:
        """Fits one reply with the others subtracted, and leaves it subtracted too."""
        cdef FoundBracket *others[MOST_GARBLERS]
        cdef Bracket *garblers[MOST_GARBLERS]
        cdef Bracket *reply = &found.reply
        cdef float weights[SLOTS]
        cdef int count = self.neighbours(found, others), n
        for n in range(count):
            garblers[n] = &others[n].reply
        if not restored:
            fill_weights(reply, weights)
            self.fit.add(reply, 1)
            self.fit.measure_level(reply)
            self.fit.refine(reply, weights, True)
            if self.rounds > 1:
                self.fit.measure_coherence(reply)
        assign_pulses(self.kernels, self.burst, reply, garblers, count)
        self.fit.add(reply, -1)
        self.fit.measure_trust(reply)
        found.disturbed = False

    cdef void settle_together(self, FoundBracket **group, int count) noexcept nogil:
        cdef int rounds = 1 if count == 1 else self.rounds, n
        while rounds > 0:
            rounds -= 1
            for n in range(count):
                if group[n].alive:
                    self.settle(group[n], False)
            if self.drop_weakest(group, count, False):
                rounds = max(rounds, 1)

    cdef bint drop_weakest(self, FoundBracket **group, int count, bint as_heard) noexcept nogil:
        """Only one at a time, since two replies may each be explained by the other."""
        cdef FoundBracket *weakest = NULL
        cdef float least = LEAST_EVIDENCE, own
        cdef const Bracket *reply
        cdef int n
        for n in range(count):
            if not group[n].alive:
                continue
            reply = &group[n].reply
            own = evidence(reply, as_heard)
            if min(reply.gain[F1] * reply.trust[F1], reply.gain[F2] * reply.trust[F2]) < (
                LEAST_FRAMING_GAIN - reply.unknown_phase_cost
            ):
                own = min(own, <float>0)
            if own < least:
                weakest, least = group[n], own
        if weakest == NULL:
            return False
        self.fit.add(&weakest.reply, 1)
        weakest.alive = False
        return True

    cdef void log_change(self, FoundBracket **group, int count) noexcept nogil:
        cdef double first = group[0].reply.centre, last = first
        cdef int n, edge = self.fit.shapes.pulse_taps // 2
        for n in range(1, count):
            first, last = min(first, group[n].reply.centre), max(last, group[n].reply.centre)
        self.burst.changed(
            <int>first - edge, <int>(last + SPI_STEP * self.fit.nominal_spacing) + edge
        )

    cdef void review(self) noexcept nogil:
        """With nothing more to find, whatever is left over counts against the replies near it."""
        cdef FoundBracket *group[MOST_GARBLERS + 1]
        cdef int n = 0, count, other
        while n < self.count:
            if not self.found[n].alive or evidence(&self.found[n].reply, True) >= LEAST_EVIDENCE:
                n += 1
                continue
            count = self.neighbours(&self.found[n], group)
            group[count] = &self.found[n]
            self.drop_weakest(group, count + 1, True)
            for other in range(count + 1):
                if group[other].alive:
                    self.settle(group[other], False)
            self.log_change(group, count + 1)
            n = 0 if count else n + 1
