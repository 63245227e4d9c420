from libc.stdint cimport uint32_t

from dsp.mode_s._addresses cimport Roster
from dsp.mode_s._codewords cimport LONG_BITS, BitSet
from dsp.vector._dispatch cimport Kernels


# A demodulated frame, before parity.
cdef struct SoftFrame:
    int bit_count
    float carrier_hz  # NAN if the frame did not keep its phase.
    bint garbled  # Something lay over it, so even sure bits may be wrong.
    float llr[LONG_BITS + 8]  # log P(1) / P(0)


cdef enum Outcome:
    UNDECODED
    GLIMPSED  # Likely from a new address, but not sure enough to report.
    DECODED


cdef struct Verdict:
    Outcome outcome
    BitSet bits
    BitSet flips
    int downlink_format
    uint32_t address
    int interrogator_code
    bint known  # The address was established already.
    bint establishes
    float doubt  # Minus the log of the chance that no bit was misread.


cdef Verdict repair(
    const Kernels *kernels, const SoftFrame *frame, const Roster *roster, int depth
) noexcept nogil


cdef inline bint address_in_clear(int downlink_format) noexcept nogil:
    return downlink_format == 11 or downlink_format == 17 or downlink_format == 18
