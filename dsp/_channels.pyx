"""Loads each channel of a chunk, and scales them all to the noise of the first."""

cimport cython
from cpython.object cimport PyObject
from libc.math cimport sqrtf
from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from dsp._front_end cimport FrontEnd
from dsp._memory cimport Memory
from dsp._noise cimport NoiseFloor
from dsp._shapes cimport Shapes
from dsp.monopulse._beams cimport Beams

cdef const float MOST_RATIO = 1e18  # Of one channel's scale to the first's; its square must fit.


@cython.final
cdef class Channels:
    def __init__(self, layout, Shapes shapes, int searched):
        self.memory = Memory()
        self.beams = Beams(layout, searched)
        self.owned = []
        cdef int channel
        for channel in reversed(range(layout.channels)):
            self.front = FrontEnd(layout)
            self.noise = NoiseFloor(layout, self.front, shapes)
            self.owned.append(self.noise)
            self.fronts[channel] = <PyObject *>self.front
            self.floors[channel] = <PyObject *>self.noise
            self.beams.channels[channel] = self.front.x
        if layout.channels == 1:
            self.beams.beam = self.front.x
        else:
            self.one_channel = <char *>self.memory.zeros(layout.longest_chunk * layout.sample_bytes)

    cdef void load(self, const char *raw, int count, int own_first, int own_end) noexcept nogil:
        """Leaves the first channel's noise floor ready to find the bursts of any beam."""
        cdef int channel
        cdef float gain
        self.clipped = self.invalid = 0
        for channel in range(self.beams.count):
            (<FrontEnd>self.fronts[channel]).load(
                self.pick(raw, count, channel), count, own_first, own_end
            )
            (<NoiseFloor>self.floors[channel]).measure()
            self.clipped = max(self.clipped, (<FrontEnd>self.fronts[channel]).clipped)
            self.invalid = max(self.invalid, (<FrontEnd>self.fronts[channel]).invalid)
            self.scale[channel] = (<FrontEnd>self.fronts[channel]).scale
            if channel == 0 or self.noise.groups == 0:
                continue
            gain = sqrtf(self.noise.mean_noise / (<NoiseFloor>self.floors[channel]).mean_noise)
            self.beams.kernels.affine(self.beams.channels[channel].i, self.front.count, gain, 0)
            self.beams.kernels.affine(self.beams.channels[channel].q, self.front.count, gain, 0)
            self.scale[channel] = min(self.scale[channel] / gain, MOST_RATIO * self.scale[0])
            if channel < self.beams.searched:
                self.noise.pool(<NoiseFloor>self.floors[channel])

    cdef const char *pick(self, const char *raw, int count, int channel) noexcept nogil:
        cdef int size = self.front.sample_bytes, stride = self.beams.count * size
        if self.beams.count == 1:
            return raw
        # A size that the compiler knows makes each copy one instruction.
        if size == sizeof(uint16_t):
            gather(self.one_channel, raw + channel * size, count, sizeof(uint16_t), stride)
        elif size == sizeof(uint32_t):
            gather(self.one_channel, raw + channel * size, count, sizeof(uint32_t), stride)
        else:
            gather(self.one_channel, raw + channel * size, count, sizeof(uint64_t), stride)
        return self.one_channel


cdef inline void gather(
    char *out, const char *raw, size_t count, size_t size, size_t stride
) noexcept nogil:
    cdef size_t n
    for n in range(count):
        memcpy(out + n * size, raw + n * stride, size)
