"""Decodes one chunk of samples. The result depends only on the chunk and the roster given."""

cimport cython
from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.math cimport log10f
from libc.stdlib cimport malloc

from dsp._batch cimport MODE_AC, MODE_S
from dsp._burst cimport Burst
from dsp._findings cimport Finding, Findings, describe_mode_s
from dsp._front_end cimport FrontEnd
from dsp._noise cimport NoiseFloor, Span
from dsp._shapes cimport Shapes, pulse_width_us
from dsp.mode_ac._declaration cimport Declaration, declare
from dsp.mode_ac._fit cimport Bracket
from dsp.mode_ac._search cimport ModeACSearch
from dsp.mode_s._addresses cimport RosterView, copy_roster
from dsp.mode_s._demodulator cimport Frame, phase_of
from dsp.mode_s._repair cimport DECODED, SoftFrame
from dsp.mode_s._search cimport ModeSSearch

cdef const double SNR_BANDWIDTH_HZ = 2.4e6
# Two chunks may time a reply at their seam differently. Both report it, and the ledger keeps one.
cdef const double SEAM_US = 0.5


@cython.final
cdef class ChunkResult:
    pass


@cython.final
cdef class ChunkDecoder:
    """Holds the working memory of one thread."""

    cdef FrontEnd front
    cdef NoiseFloor noise
    cdef Shapes shapes
    cdef Burst burst
    cdef ModeSSearch mode_s
    cdef ModeACSearch mode_ac
    cdef Findings findings
    cdef float burst_energy
    cdef int sweeps
    cdef int longest_chunk
    cdef double rate_hz
    cdef double origin_s
    cdef double own_first
    cdef double own_end
    cdef bint out_of_memory

    def __init__(self, layout, effort):
        self.rate_hz = layout.rate_hz
        self.longest_chunk = layout.longest_chunk
        self.front = FrontEnd(layout)
        self.shapes = Shapes(
            layout.rate_hz, layout.tuning_offset_hz if layout.decimation == 1 else 0
        )
        self.noise = NoiseFloor(layout, self.front, self.shapes)
        self.burst = Burst(layout, self.shapes)
        self.mode_s = ModeSSearch(self.burst, effort.mode_s)
        self.mode_ac = ModeACSearch(self.burst, effort.mode_ac)
        self.burst_energy = effort.burst_energy
        self.sweeps = effort.sweeps

    def decode(self, raw, long long first_sample, int own_first, int own_end, RosterView roster):
        """Reports the replies that start from own_first to own_end; the rest is context."""
        cdef ChunkResult result = ChunkResult.__new__(ChunkResult)
        cdef int decimation = self.front.decimation
        cdef double input_rate_hz = self.rate_hz * decimation
        result.findings = self.findings = Findings.__new__(Findings)
        self.origin_s = first_sample / input_rate_hz
        self.own_first = <double>own_first / decimation - SEAM_US * self.burst.samples_per_us
        self.own_end = <double>own_end / decimation + SEAM_US * self.burst.samples_per_us
        self.out_of_memory = False
        copy_roster(&self.mode_s.roster, &roster.roster)

        cdef Py_buffer view
        PyObject_GetBuffer(raw, &view, PyBUF_SIMPLE)
        cdef Py_ssize_t count = view.len // self.front.sample_bytes
        try:
            if not 0 <= own_first < own_end <= count <= self.longest_chunk:
                raise ValueError("the chunk does not fit the layout")
            with nogil:
                self.front.load(<const char *>view.buf, count, own_first, own_end)
                self.search_bursts()
        finally:
            PyBuffer_Release(&view)
        if self.out_of_memory:
            raise MemoryError

        result.end_s = (first_sample + own_end) / input_rate_hz
        result.samples = own_end - own_first
        result.clipped, result.invalid = self.front.clipped, self.front.invalid
        result.noise_power = (
            self.noise.mean_noise * self.noise.colour * self.front.scale * self.front.scale
            * SNR_BANDWIDTH_HZ / self.rate_hz
        )
        return result

    cdef void search_bursts(self) noexcept nogil:
        cdef const Span *span
        cdef int n, sweep, changes
        self.noise.measure()
        self.noise.find_bursts(self.burst_energy)
        for n in range(self.noise.burst_count):
            span = &self.noise.bursts[n]
            if span.end < self.own_first or span.first > self.own_end:
                continue
            self.burst.open(self.front.x, span)
            self.mode_s.open()
            for sweep in range(self.sweeps):
                changes = self.burst.change_count
                self.mode_s.run(sweep == 0)
                if sweep == 0:
                    self.mode_ac.open()
                elif self.burst.change_count == changes:
                    break
                changes = self.burst.change_count
                self.mode_ac.run()
                if self.burst.change_count == changes:
                    break
            self.report_mode_s()
            self.report_mode_ac()

    cdef Finding *report(self, double leading_edge, float level, float offset_hz) noexcept nogil:
        if not self.own_first <= leading_edge < self.own_end:
            return NULL
        cdef Finding *finding = self.findings.insert(
            max(self.origin_s + leading_edge / self.rate_hz, 0.0)
        )
        if finding == NULL:
            self.out_of_memory = True
            return NULL
        finding.reply.level_dbfs = 20 * log10f(level * self.front.scale)
        finding.reply.snr_db = 10 * log10f(
            level * level * self.rate_hz / (self.burst.noise.per_pulse * SNR_BANDWIDTH_HZ)
        )
        finding.reply.offset_hz = offset_hz
        return finding

    cdef void report_mode_s(self) noexcept nogil:
        cdef const Frame *frame
        cdef Finding *finding
        cdef int n
        for n in range(self.mode_s.count):
            if self.mode_s.found[n].withdrawn:
                continue
            frame = &self.mode_s.found[n].frame
            finding = self.report(
                frame.centre - 0.25 * self.burst.samples_per_us,
                frame.amplitude / self.shapes.chip_norm[phase_of(frame)],
                frame.carrier_turns * self.rate_hz,
            )
            if finding == NULL:
                continue
            finding.reply.kind = MODE_S
            finding.verdict, finding.coherent = frame.verdict, frame.coherent
            if frame.verdict.outcome == DECODED:
                describe_mode_s(&finding.reply, &frame.soft, &frame.verdict)
                continue
            finding.undecoded = <SoftFrame *>malloc(sizeof(SoftFrame))
            if finding.undecoded == NULL:
                self.out_of_memory = True
            else:
                finding.undecoded[0] = frame.soft

    cdef void report_mode_ac(self) noexcept nogil:
        cdef Bracket *reply
        cdef Finding *finding
        cdef Declaration declared
        cdef int n
        for n in range(self.mode_ac.count):
            reply = &self.mode_ac.found[n].reply
            if not self.mode_ac.found[n].alive:
                continue
            if not declare(self.mode_ac, self.mode_s, reply, &declared):
                continue
            finding = self.report(
                reply.centre - 0.5 * pulse_width_us(reply.width) * self.burst.samples_per_us,
                reply.level, reply.carrier_hz,
            )
            if finding != NULL:
                finding.reply.kind, finding.reply.code = MODE_AC, declared.code
                finding.reply.low_confidence_code = declared.low_confidence
                finding.reply.spi, finding.reply.x_pulse = declared.spi, declared.x_pulse
                finding.reply.military_ident = declared.military_ident
