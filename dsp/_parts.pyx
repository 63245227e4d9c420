"""Copies out a chunk's samples, and the waveform that was subtracted for each reply in it."""

cimport cython

from dsp._batch cimport Steering
from dsp._channels cimport Channels
from dsp._memory cimport Memory
from dsp._shapes cimport pulse_width_us
from dsp.mode_ac._fit cimport SLOTS, SPI, Bracket
from dsp.mode_ac._search cimport ModeACSearch
from dsp.mode_s._search cimport FoundFrame, ModeSSearch
from dsp.vector._dispatch cimport PHASES, Iq, planes


@cython.final
cdef class Parts:
    def __init__(self, Channels channels, ModeSSearch mode_s, ModeACSearch mode_ac):
        self.channels, self.mode_s, self.mode_ac = channels, mode_s, mode_ac

    cdef int begin(self) except -1 with gil:
        cdef int channel
        self.heard, self.subtracted = [], []
        for channel in range(self.channels.beams.searched):
            self.heard.append((
                copy_of(self.channels.beams.channels[channel], self.channels.front.count),
                self.channels.scale[channel],
            ))
        return 0

    cdef int add_burst(self) except -1 with gil:
        cdef int n
        for n in range(self.mode_s.count):
            if not self.mode_s.found[n].withdrawn:
                self.subtracted.append(self.of_frame(&self.mode_s.found[n]))
        for n in range(self.mode_ac.count):
            if self.mode_ac.found[n].alive:
                self.subtracted.append(self.of_bracket(&self.mode_ac.found[n].reply))
        return 0

    cdef tuple of_frame(self, FoundFrame *found):
        return (
            "mode_s",
            found.frame.centre - 0.25 * self.mode_s.burst.samples_per_us,
            found.replica.first,
            found.replica.length,
            None if found.blanked else copy_of(found.replica.samples, found.replica.length),
            self.gains_of(&found.replica.shares),
        )

    cdef tuple of_bracket(self, Bracket *reply):
        cdef int taps = reply.shape.taps, first = reply.position[0] // PHASES - taps, slot
        cdef int length = reply.position[SPI] // PHASES + taps - first
        cdef int positions[SLOTS]
        cdef Memory memory = Memory()
        cdef Iq drawn = planes(memory.floats(length, taps), memory.floats(length, taps))
        for slot in range(SLOTS):
            positions[slot] = reply.position[slot] - first * PHASES
        self.mode_ac.kernels.add_pulses(
            drawn, reply.shape, positions, planes(reply.own_i, reply.own_q), 1
        )
        return (
            "mode_ac",
            reply.centre - 0.5 * pulse_width_us(reply.width) * self.mode_ac.burst.samples_per_us,
            first,
            length,
            copy_of(drawn, length),
            self.gains_of(&reply.steering),
        )

    cdef list gains_of(self, Steering *steering):
        if self.channels.beams.count == 1:
            return [1]
        return [steering.gain[channel] for channel in range(self.channels.beams.searched)]


cdef bytes copy_of(Iq x, int count):
    """All of I, and then all of Q."""
    return (<char *>x.i)[:count * sizeof(float)] + (<char *>x.q)[:count * sizeof(float)]
