from libc.stdint cimport uint32_t

cdef enum:
    MOST_ADDRESSES = 2048
    INTERROGATOR_CODES = 80  # 16 II codes and 4 groups of 16 SI codes.


# What a decoder knows of the sky.
cdef struct Roster:
    int count
    float code_weight[INTERROGATOR_CODES]  # How often each code was heard in all-call replies.
    uint32_t address[MOST_ADDRESSES]
    float carrier_hz[MOST_ADDRESSES]  # NAN while it is not known.


cdef class RosterView:
    cdef Roster roster


cdef struct Sighting:
    uint32_t address
    uint32_t fingerprint
    double t_s


cdef enum:
    SIGHTINGS = 256


cdef class AddressBook:
    cdef Roster roster
    cdef double last_heard_s[MOST_ADDRESSES]
    cdef Sighting sightings[SIGHTINGS]
    cdef int next_sighting
    cdef double code_glimpsed_s[INTERROGATOR_CODES]
    cdef double next_review_s
    cdef bint changed
    cdef long long additions
    cdef RosterView view

    cdef void heard(self, uint32_t address, float carrier_hz, double t_s) noexcept nogil
    cdef void heard_code(self, int code) noexcept nogil
    cdef void glimpsed_code(self, int code, double t_s) noexcept nogil
    cdef void glimpsed(self, uint32_t address, uint32_t fingerprint, double t_s) noexcept nogil
    cdef void review(self, double t_s) noexcept nogil
    cdef RosterView published(self)


cdef void copy_roster(Roster *to, const Roster *source) noexcept nogil


cdef inline int index_of(const Roster *roster, uint32_t address) noexcept nogil:
    cdef int index, found = -1
    for index in range(roster.count):  # No early exit, so that it vectorises.
        found = max(found, index if roster.address[index] == address else -1)
    return found


cdef inline int enrol(Roster *roster, uint32_t address, float carrier_hz) noexcept nogil:
    """Adds an address and returns its index; -1 if there is no room."""
    if roster.count == MOST_ADDRESSES:
        return -1
    roster.address[roster.count] = address
    roster.carrier_hz[roster.count] = carrier_hz
    roster.count += 1
    return roster.count - 1
