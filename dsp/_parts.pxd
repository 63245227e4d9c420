from dsp._batch cimport Steering
from dsp._channels cimport Channels
from dsp.mode_ac._fit cimport Bracket
from dsp.mode_ac._search cimport ModeACSearch
from dsp.mode_s._search cimport FoundFrame, ModeSSearch


cdef class Parts:
    cdef Channels channels
    cdef ModeSSearch mode_s
    cdef ModeACSearch mode_ac
    cdef readonly list heard
    cdef readonly list subtracted

    cdef int begin(self) except -1 with gil
    cdef int add_burst(self) except -1 with gil
    cdef tuple of_frame(self, FoundFrame *found)
    cdef tuple of_bracket(self, Bracket *reply)
    cdef list gains_of(self, Steering *steering)
