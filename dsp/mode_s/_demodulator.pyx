"""Turns the samples of one Mode S frame into a log-likelihood ratio for each bit.

A matched filter reads each half-microsecond chip. Most transponders keep their carrier phase, and
their chips are projected onto it, which halves the noise and most of any overlapping reply. For
the rest the envelope is used. Early less late is then, for bits b = ±1,

    z[k] = swing * b[k] + spill * (b[k - 1] + b[k + 1]) + noise,

where the spill is large at 2 and 2.4 MS/s. A two-state sequence detector undoes it.
"""

cimport cython
from libc.math cimport M_PI, atan2f, fabsf, sqrtf

from dsp._burst cimport BIAS, Burst
from dsp._memory cimport Memory
from dsp.mode_s._codewords cimport LONG_BITS, SHORT_BITS
from dsp.vector._dispatch cimport Iq, advanced, chosen_kernels, clamp, cross, inner, planes

cdef const float MODEL_ERROR = 0.015  # Of the pulse energy; the receiver's filter is only guessed.
cdef const float MEASURED_SHAPE_CLARITY = 12  # Above this, swing and spill are fitted.
cdef float[PREAMBLE_SLOTS] PREAMBLE_SIGN = [1, 1, 0, -1, -1, 0, 0, 0]


@cython.final
cdef class Demodulator:
    def __init__(self, Burst burst):
        self.kernels = chosen_kernels()
        self.memory = Memory()
        self.burst = burst
        self.shapes = burst.shapes
        self.most_samples = (
            <int>((PREAMBLE_SLOTS + LONG_BITS) * burst.samples_per_us)
            + self.shapes.chip.taps + 2 * GUARD_SAMPLES + 16
        )
        self.baseband.i = self.memory.floats(self.most_samples, 16)
        self.baseband.q = self.memory.floats(self.most_samples, 16)

    cdef void derotate(self, const Frame *frame) noexcept nogil:
        cdef int edge = self.shapes.chip.taps // 2 + GUARD_SAMPLES
        self.first = <int>(frame.centre + BIAS) - BIAS - edge
        self.length = <int>(slot_count(frame) * self.burst.samples_per_us) + 2 * edge
        self.kernels.rotate(
            advanced(self.burst.x, self.first), self.baseband, self.length, 0, -frame.carrier_turns
        )

    cdef void measure_chips(self, const Frame *frame) noexcept nogil:
        cdef double step = self.burst.samples_per_us
        cdef double centre = frame.centre + BIAS
        cdef Iq x = advanced(self.burst.x, -BIAS)
        if frame.carrier_turns != 0:
            self.derotate(frame)
            x, centre = self.baseband, frame.centre - self.first
        self.kernels.correlate_train(
            x, &self.shapes.chip, centre, step, slot_count(frame),
            planes(self.early_i, self.early_q),
        )
        self.kernels.correlate_train(
            x, &self.shapes.chip, centre + 0.5 * step, step, slot_count(frame),
            planes(self.late_i, self.late_q),
        )

    cdef double rough_carrier(self, const Frame *frame, float spreads) noexcept nogil:
        """From the turn of phase within pulses, so it needs no coherence between them.

        It is 0 unless that turn is more than `spreads` standard deviations from none.
        """
        cdef Iq x = advanced(self.burst.x, <int>frame.centre)
        cdef int lag = max(<int>(0.12 * self.burst.samples_per_us), 1)
        cdef int count = <int>(slot_count(frame) * self.burst.samples_per_us)
        cdef float along = inner(self.kernels, advanced(x, lag), x, count)
        cdef float across = cross(self.kernels, advanced(x, lag), x, count)
        cdef float chance = spreads * sqrtf(
            count * self.burst.noise.per_sample * self.burst.noise.per_pulse
        )
        if max(fabsf(across), -along) < chance:
            return 0
        return atan2f(across, along) / (2 * M_PI * lag)

    cdef float find_carrier(self, Frame *frame, float level) noexcept nogil:
        """Moves the chips onto the strongest spectral line; returns its share of their sum.

        Half of all chips are on whatever the bits are, so a coherent frame has a strong line.
        """
        cdef float chips_i[2 * (PREAMBLE_SLOTS + SHORT_BITS) + 8]
        cdef float chips_q[2 * (PREAMBLE_SLOTS + SHORT_BITS) + 8]
        cdef float sizes[2 * (PREAMBLE_SLOTS + SHORT_BITS) + 8]
        cdef int count = 2 * (PREAMBLE_SLOTS + SHORT_BITS), n
        cdef float limit = 2 * level * level, power, gain
        for n in range(count // 2):
            chips_i[2 * n], chips_i[2 * n + 1] = self.early_i[n], self.late_i[n]
            chips_q[2 * n], chips_q[2 * n + 1] = self.early_q[n], self.late_q[n]
        for n in range(count):
            power = chips_i[n] * chips_i[n] + chips_q[n] * chips_q[n]
            gain = limit / max(power, limit)  # Turns down pulses that are too strong to be its own.
            chips_i[n] *= gain
            chips_q[n] *= gain
            sizes[n] = sqrtf(power) * gain
        cdef double turns = self.kernels.spectrum_peak(planes(chips_i, chips_q), count, &power)
        cdef Iq early = planes(self.early_i, self.early_q), late = planes(self.late_i, self.late_q)
        self.kernels.rotate(early, early, slot_count(frame), 0, -2 * turns)
        self.kernels.rotate(late, late, slot_count(frame), -turns, -2 * turns)
        frame.carrier_turns += 2 * turns / self.burst.samples_per_us
        return sqrtf(power) / (self.kernels.sum(sizes, count) + <float>1e-20)

    cdef void project(self, Frame *frame, bint guided) noexcept nogil:
        """Follows the carrier's phase along the frame, and splits each chip along and across it.

        `guided` uses the bits so far, which tell this frame from another on a nearby carrier.
        """
        cdef float block_i[32]
        cdef float block_q[32]
        cdef float unused[32]
        cdef int slots = slot_count(frame), blocks = slots // BLOCK_SLOTS, n, block
        cdef float common, early, late
        if guided:
            common = clamp(
                self.burst.noise.per_pulse * frame.clarity / frame.amplitude ** 2, 0.3, 1
            )
            for n in range(slots):
                early = self.trust[n] * (common + frame.sign[n])
                late = self.trust[n] * (common - frame.sign[n])
                self.work_i[n] = early * self.early_i[n] + late * self.late_i[n]
                self.work_q[n] = early * self.early_q[n] + late * self.late_q[n]
        else:
            for n in range(slots):
                self.work_i[n] = self.early_i[n] + self.late_i[n]
                self.work_q[n] = self.early_q[n] + self.late_q[n]
        for block in range(32):
            block_i[block] = block_q[block] = 0
        self.kernels.group_sums(
            planes(self.work_i, self.work_q), blocks, BLOCK_SLOTS,
            planes(&block_i[4], &block_q[4]), unused,
        )
        block_i[4 + blocks] = block_q[4 + blocks] = 0

        # What is left of the carrier's offset turns the later blocks against the earlier.
        cdef int lag = blocks // 2
        cdef float along = 0, across = 0
        for block in range(4, 4 + blocks - lag):
            along += block_i[block + lag] * block_i[block] + block_q[block + lag] * block_q[block]
            across += block_q[block + lag] * block_i[block] - block_i[block + lag] * block_q[block]
        frame.soft.carrier_hz = 1e6 * (
            frame.carrier_turns * self.burst.samples_per_us
            + atan2f(across, along) / (2 * M_PI * lag * BLOCK_SLOTS)
        )

        cdef float[7] window = [1, 2, 3, 4, 3, 2, 1]
        cdef float cosine[24]
        cdef float sine[24]
        cdef float gain, c, s
        self.kernels.filter(&block_i[7], blocks, window, 7, cosine)
        self.kernels.filter(&block_q[7], blocks, window, 7, sine)
        for block in range(blocks):
            gain = 1 / sqrtf(cosine[block] ** 2 + sine[block] ** 2 + <float>1e-30)
            for n in range(BLOCK_SLOTS):
                self.work_i[block * BLOCK_SLOTS + n] = cosine[block] * gain
                self.work_q[block * BLOCK_SLOTS + n] = sine[block] * gain
        for n in range(slots):
            c, s = self.work_i[n], self.work_q[n]
            self.early[n] = self.early_i[n] * c + self.early_q[n] * s
            self.late[n] = self.late_i[n] * c + self.late_q[n] * s
            early = self.early_q[n] * c - self.early_i[n] * s
            late = self.late_q[n] * c - self.late_i[n] * s
            self.astray[n] = early * early + late * late

    cdef void take_envelope(self, const Frame *frame) noexcept nogil:
        cdef int n
        for n in range(slot_count(frame)):
            self.early[n] = sqrtf(
                self.early_i[n] * self.early_i[n] + self.early_q[n] * self.early_q[n]
            )
            self.late[n] = sqrtf(self.late_i[n] * self.late_i[n] + self.late_q[n] * self.late_q[n])
            self.astray[n] = 0

    cdef void decide(self, Frame *frame, bint guided) noexcept nogil:
        """Fills in the frame's soft bits from `early` and `late`."""
        cdef int slots = slot_count(frame), bits = frame.soft.bit_count, n
        cdef const float *overlap = self.shapes.chip_overlap[phase_of(frame)]
        cdef float difference[SLOT_ROOM]
        cdef float *z = &difference[PREAMBLE_SLOTS]
        cdef float *sign = &frame.sign[PREAMBLE_SLOTS]
        for n in range(PREAMBLE_SLOTS, slots):
            difference[n] = self.early[n] - self.late[n]
        if not guided:
            for n in range(PREAMBLE_SLOTS):
                frame.sign[n] = PREAMBLE_SIGN[n]
            for n in range(bits):
                sign[n] = 1 if z[n] > 0 else -1
        sign[bits] = sign[bits + 1] = 0

        cdef float mean_sum = (
            self.kernels.sum(&self.early[PREAMBLE_SLOTS], bits)
            + self.kernels.sum(&self.late[PREAMBLE_SLOTS], bits)
        ) / bits
        cdef float contrast = 1 - overlap[1]
        if frame.coherent:
            frame.amplitude = mean_sum / (1 + 2 * (overlap[1] + overlap[2] + overlap[3]))
        else:
            frame.amplitude = self.kernels.dot(z, sign, bits) / (bits * contrast)
        frame.amplitude = max(frame.amplitude, <float>0.01 * self.burst.noise_amplitude)
        frame.has_preamble = (
            self.early[2] + self.late[2] + self.late[5]
            + self.early[6] + self.late[6] + self.early[7]
        ) < 1.4 * mean_sum
        self.weigh_slots(frame, mean_sum, 0.5 * frame.amplitude * (overlap[1] - overlap[3]))

        cdef float swing = frame.amplitude * contrast
        cdef float spill = 0.5 * frame.amplitude * (2 * overlap[2] - overlap[1] - overlap[3])
        cdef float far = 0.5 * frame.amplitude * (2 * overlap[4] - overlap[3] - overlap[5])
        if guided:
            for n in range(2, bits):
                z[n] -= far * (sign[n - 2] + sign[n + 2])
            if frame.clarity > MEASURED_SHAPE_CLARITY:
                for n in range(bits):
                    self.work[n] = sign[n - 1] + sign[n + 1]
                fit_two(self.kernels, z, sign, self.work, bits, &swing, &spill)
        detect_sequence(
            z, &self.trust[PREAMBLE_SLOTS], bits, 2 * swing / contrast, max(-spill, <float>0),
            frame.soft.llr,
        )
        for n in range(bits):
            sign[n] = clamp(<float>0.33 * frame.soft.llr[n], -1, 1)

    cdef void weigh_slots(self, Frame *frame, float mean_sum, float ripple) noexcept nogil:
        """Finds the noise and interference in each slot from what its bit cannot explain.

        That is the sum of its two chips, which is the same for a 0 and a 1, and the power across
        the carrier. Slots under another reply's pulses get little trust.
        """
        cdef int slots = slot_count(frame), n
        cdef float energy = frame.amplitude * frame.amplitude
        cdef float noise = self.burst.noise.per_pulse + MODEL_ERROR * energy
        cdef float sum_gain = 0.8 if frame.coherent else 1.6, stray
        cdef float most = 4 * noise + energy
        cdef float *nearby = self.work_i
        for n in range(PREAMBLE_SLOTS, slots):
            stray = (
                self.early[n] + self.late[n] - mean_sum
                - ripple * (frame.sign[n + 1] - frame.sign[n - 1])
            )
            self.work[n] = <float>0.667 * (self.astray[n] + sum_gain * stray * stray)
            nearby[n] = min(self.work[n], most)
        cdef float usual = self.kernels.sum(&nearby[PREAMBLE_SLOTS], frame.soft.bit_count) / (
            frame.soft.bit_count
        )
        frame.clarity = energy / max(usual, noise)
        cdef float worst = self.kernels.maximum(&self.work[PREAMBLE_SLOTS], frame.soft.bit_count)
        frame.purity = noise / max(worst - 3 * noise, noise)
        for n in range(8):
            nearby[n] = nearby[slots + n] = usual
        cdef float[9] window = [0.06, 0.09, 0.12, 0.15, 0.16, 0.15, 0.12, 0.09, 0.06]
        self.kernels.filter(
            &nearby[PREAMBLE_SLOTS + 4], frame.soft.bit_count, window, 9,
            &self.trust[PREAMBLE_SLOTS],
        )
        for n in range(PREAMBLE_SLOTS, slots):
            self.trust[n] = 1 / max(
                max(noise, self.trust[n] - <float>0.4 * noise), self.work[n] - <float>2.5 * noise
            )
        for n in range(PREAMBLE_SLOTS):
            self.trust[n] = fabsf(PREAMBLE_SIGN[n]) / max(
                max(usual, noise), <float>0.667 * self.astray[n]
            )

    cdef double timing_error(self, const Frame *frame) noexcept nogil:
        """How late the frame is, in samples: its pulses then lean into the chips after them."""
        cdef int slots = slot_count(frame), first = PREAMBLE_SLOTS + 1, n
        for n in range(first, slots - 1):
            self.work[n] = self.trust[n] * frame.sign[n]
            self.work_i[n] = self.early[n] + self.late[n] - self.late[n - 1] - self.early[n + 1]
        cdef int count = slots - 1 - first
        cdef float lean = self.kernels.dot(&self.work[first], &self.work_i[first], count)
        cdef float weight = self.kernels.dot(&self.work[first], &frame.sign[first], count)
        cdef float slope = frame.amplitude * self.shapes.chip_slope[phase_of(frame)]
        return 0.5 * self.burst.samples_per_us * clamp(
            lean / (weight * slope + <float>1e-20), -0.4, 0.4
        )


cdef void fit_two(
    const Kernels *kernels, const float *y, const float *a, const float *b, int count,
    float *a_gain, float *b_gain,
) noexcept nogil:
    """Least squares for y = a_gain * a + b_gain * b, held lightly to the gains passed in."""
    cdef float hold = 8
    cdef float aa = kernels.dot(a, a, count) + hold, bb = kernels.dot(b, b, count) + hold
    cdef float ab = kernels.dot(a, b, count), determinant = aa * bb - ab * ab
    cdef float ay = kernels.dot(a, y, count) + hold * a_gain[0]
    cdef float by = kernels.dot(b, y, count) + hold * b_gain[0]
    a_gain[0] = (ay * bb - by * ab) / determinant
    b_gain[0] = (by * aa - ay * ab) / determinant


cdef void detect_sequence(
    const float *z, const float *trust, int count, float gain, float spill, float *llr
) noexcept nogil:
    """Max-log forward-backward on a chain of bits: each passes on at most what binds them."""
    cdef float own[SLOT_ROOM]
    cdef float bond[SLOT_ROOM]
    cdef float from_before[SLOT_ROOM]
    cdef float from_after[SLOT_ROOM]
    cdef int n, mirror
    for n in range(count):
        own[n] = gain * trust[n] * z[n]
    for n in range(1, count):
        bond[n] = gain * spill * min(trust[n - 1], trust[n])
    bond[0], bond[count] = bond[1], bond[count - 1]
    # The silence before the data looks like a 1's late chip, and that after like a 0's early one.
    cdef float forward = bond[0], backward = -bond[count]
    for n in range(count):
        mirror = count - 1 - n
        from_before[n], from_after[mirror] = forward, backward
        forward = clamp(forward + own[n], -bond[n + 1], bond[n + 1])
        backward = clamp(backward + own[mirror], -bond[mirror], bond[mirror])
    for n in range(count):
        llr[n] = own[n] + from_before[n] + from_after[n]
