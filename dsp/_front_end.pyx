"""Turns a chunk of radio samples into floats centred on 1090 MHz, at 20 MS/s or less."""

cimport cython
from libc.math cimport M_PI, cos, frexp, ldexp, sin
from libc.string cimport memset

from dsp._memory cimport Memory
from dsp.vector._dispatch cimport (
    FORMAT_CF32, FORMAT_CS8, FORMAT_CS16, FORMAT_CU8, Iq, UnpackReport,
    advanced, chosen_kernels, planes,
)

FORMAT_CODES = {"cu8": FORMAT_CU8, "cs8": FORMAT_CS8, "cs16": FORMAT_CS16, "cf32": FORMAT_CF32}
# Zeros on each side of a chunk, so that a frame which starts at its edge can be read whole.
cdef const double PAD_US = 300


@cython.final
cdef class FrontEnd:
    def __init__(self, layout):
        self.kernels = chosen_kernels()
        self.memory = Memory()
        self.sample_format = FORMAT_CODES[layout.sample_format]
        self.sample_bytes = layout.sample_bytes
        self.decimation = layout.decimation
        self.mixer_turns = layout.tuning_offset_hz / layout.input_rate_hz
        self.pad = <int>(PAD_US * 1e-6 * layout.rate_hz)
        cdef int most = layout.longest_chunk
        self.x.i = self.memory.floats(most // self.decimation + 1, self.pad)
        self.x.q = self.memory.floats(most // self.decimation + 1, self.pad)
        self.wide = self.x
        if self.decimation > 1:
            self.low_pass.taps = 8 * self.decimation
            self.low_pass.i = self.memory.floats(self.low_pass.taps)
            design_low_pass(self.low_pass.i, self.low_pass.taps, self.decimation)
            self.wide.i = self.memory.floats(most, 2 * self.low_pass.taps)
            self.wide.q = self.memory.floats(most, 2 * self.low_pass.taps)

    cdef void load(self, const char *raw, int count, int own_first, int own_end) noexcept nogil:
        """Flaws are counted from own_first to own_end; the margins belong to other chunks."""
        cdef int[4] edges = [0, own_first, own_end, count]
        cdef UnpackReport report
        cdef float peak = 0
        cdef int part, exponent = 0
        for part in range(3):
            report = self.kernels.unpack(
                raw + <size_t>edges[part] * self.sample_bytes,
                self.sample_format,
                edges[part + 1] - edges[part],
                advanced(self.wide, edges[part]),
            )
            peak = max(peak, report.peak)
            if part == 1:
                self.clipped, self.invalid = report.clipped, report.invalid

        # Floats have no rail of their own, unless a peak just at 1 shows that they were integers.
        if peak > 1.01:
            self.clipped = 0
        # They come at any scale, and their powers must neither overflow nor vanish.
        if peak > 16 or 1e-30 < peak < 1.0 / 16:
            frexp(peak, &exponent)
            self.kernels.affine(self.wide.i, count, ldexp(1, -exponent), 0)
            self.kernels.affine(self.wide.q, count, ldexp(1, -exponent), 0)
        self.scale = ldexp(1, exponent)
        self.quantum = 1.0 / 128 if self.sample_bytes == 2 else 1.0 / 32768

        if self.mixer_turns != 0:
            self.tune(count)
        self.count = (count + self.decimation - 1) // self.decimation
        if self.decimation > 1:
            clear(advanced(self.wide, count), 2 * self.low_pass.taps)
            self.kernels.correlate_train(
                self.wide, &self.low_pass, 0, self.decimation, self.count, self.x
            )
        clear(advanced(self.x, -self.pad), self.pad)
        clear(advanced(self.x, self.count), self.pad)

    cdef void tune(self, int count) noexcept nogil:
        # The radio's DC offset must go first, or mixing would make a tone of it.
        cdef Iq wide = self.wide
        self.kernels.affine(wide.i, count, 1, -self.kernels.sum(wide.i, count) / count)
        self.kernels.affine(wide.q, count, 1, -self.kernels.sum(wide.q, count) / count)
        self.kernels.rotate(wide, planes(wide.i, wide.q), count, 0, self.mixer_turns)


cdef void clear(Iq x, int count) noexcept nogil:
    memset(x.i, 0, count * sizeof(float))
    memset(x.q, 0, count * sizeof(float))


cdef void design_low_pass(float *gains, int taps, int decimation) noexcept nogil:
    """A Hann-windowed sinc that is 6 dB down at half the new rate."""
    cdef double t, total = 0
    cdef int tap
    for tap in range(taps):
        t = tap - taps // 2 + 1
        gains[tap] = sin(M_PI * t / decimation) / t if t else M_PI / decimation
        gains[tap] *= 1 + cos(2 * M_PI * t / taps)
        total += gains[tap]
    for tap in range(taps):
        gains[tap] /= total
