from dsp._burst cimport Burst
from dsp._memory cimport Memory
from dsp._picker cimport Picker
from dsp.mode_s._addresses cimport Roster
from dsp.mode_s._canceller cimport Canceller, Replica
from dsp.mode_s._demodulator cimport Frame
from dsp.mode_s._reader cimport FrameReader
from dsp.vector._dispatch cimport Kernels, PreambleLayout


cdef struct FoundFrame:
    Frame frame
    Replica replica
    int fitted_at  # The length of the burst's log of changes when it was last subtracted.
    int retries
    bint disturbed
    bint withdrawn


cdef class ModeSSearch:
    cdef const Kernels *kernels
    cdef Memory memory
    cdef Burst burst
    cdef Picker picker
    cdef FrameReader reader
    cdef Canceller canceller
    cdef PreambleLayout preamble
    cdef float preamble_floor
    cdef bint cancels
    cdef int retries
    cdef double tries_per_sample

    cdef Roster roster
    cdef FoundFrame *found
    cdef int count
    cdef int room
    cdef int tries_left
    cdef int changes_seen

    cdef void open(self) noexcept nogil
    cdef void run(self) noexcept nogil
    cdef void rescore(self, int first, int end) noexcept nogil
    cdef void catch_up(self) noexcept nogil
    cdef void try_candidates(self) noexcept nogil
    cdef float level_at(self, int point) noexcept nogil
    cdef float vetted_score(self, int point, float level) noexcept nogil
    cdef int likely_length(self, int point, float level) noexcept nogil
    cdef bint retry_disturbed(self) noexcept nogil
    cdef bint overlaps_undecoded(self, const FoundFrame *found) noexcept nogil
    cdef void take(self, FoundFrame *found) noexcept nogil
