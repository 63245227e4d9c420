from dsp._burst cimport Burst
from dsp._memory cimport Memory
from dsp._picker cimport Picker
from dsp._timeline cimport Timeline
from dsp.mode_s._addresses cimport Roster
from dsp.mode_s._canceller cimport Canceller, Replica
from dsp.mode_s._demodulator cimport Frame
from dsp.mode_s._preambles cimport Preambles
from dsp.mode_s._reader cimport FrameReader
from dsp.vector._dispatch cimport Kernels

cdef enum:
    MOST_NEAR = 48


cdef struct FoundFrame:
    Frame frame
    Replica replica
    int fitted_at  # The length of the burst's log of changes when it was last subtracted.
    int retries
    bint disturbed
    bint blanked
    bint withdrawn


cdef class ModeSSearch:
    cdef const Kernels *kernels
    cdef Memory memory
    cdef Burst burst
    cdef Picker picker
    cdef Timeline timeline
    cdef FrameReader reader
    cdef Canceller canceller
    cdef Preambles preambles
    cdef float blanking_purity
    cdef float leak
    cdef bint relocates
    cdef int retries

    cdef Roster roster
    cdef FoundFrame *found
    cdef int count
    cdef int room
    cdef int changes_seen

    cdef void open(self) noexcept nogil
    cdef void run(self, bint is_first) noexcept nogil
    cdef void cast_shadows(self) noexcept nogil
    cdef void catch_up(self) noexcept nogil
    cdef int overlapping(self, double first, double end, FoundFrame **out) noexcept nogil
    cdef void try_candidates(self) noexcept nogil
    cdef void try_plateaus(self) noexcept nogil
    cdef void try_plateau(self, int point, float level) noexcept nogil
    cdef void keep(self, FoundFrame *found) noexcept nogil
    cdef bint read_near(self, Frame *frame, float level, bint mid_frame) noexcept nogil
    cdef void try_either_side(self, Frame *frame, float level) noexcept nogil
    cdef bint is_taken(self, double centre) noexcept nogil
    cdef bint retry_disturbed(self) noexcept nogil
    cdef void read_again(self, FoundFrame *found) noexcept nogil
    cdef void withdraw(self, FoundFrame *found) noexcept nogil
    cdef bint overlaps_undecoded(self, const FoundFrame *found) noexcept nogil
    cdef void take(self, FoundFrame *found) noexcept nogil
