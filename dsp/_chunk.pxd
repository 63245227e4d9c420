from dsp._findings cimport Findings
from dsp.mode_s._addresses cimport RosterView


cdef class ChunkResult:
    cdef Findings findings
    cdef readonly RosterView roster
    cdef readonly double start_s
    cdef readonly double end_s
    cdef readonly long long samples
    cdef readonly long long clipped
    cdef readonly long long invalid
    cdef readonly double noise_power
