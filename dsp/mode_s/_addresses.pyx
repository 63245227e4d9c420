"""The established addresses, their carriers, and the interrogator codes in use.

An address is established by one unrepaired frame that carries it in the clear (DF11, 17, 18), or
by two different repaired ones. It expires a minute after the last such frame.
"""

cimport cython
from libc.math cimport NAN, fabsf, isnan
from libc.stdint cimport uint32_t
from libc.string cimport memcpy

cdef const double LIFETIME_S = 60
cdef const double RUN_S = 0.1
cdef const double REVIEW_S = 1
cdef const float CARRIER_SMOOTHING = 0.3
cdef const float CARRIER_JUMP_HZ = 20000
cdef const float CODE_DECAY = 0.97  # At each review, so a radar is remembered for several scans.


@cython.final
cdef class RosterView:
    """The roster at one moment. It never changes, so any thread may read it."""


@cython.final
cdef class AddressBook:
    def __init__(self):
        self.changed = True

    cdef void heard(self, uint32_t address, float carrier_hz, double t_s) noexcept nogil:
        """Establishes or refreshes an address."""
        cdef int index = index_of(&self.roster, address)
        if index < 0:
            index = enrol(&self.roster, address, carrier_hz)
            if index < 0:
                return
            self.changed = True
            self.additions += 1
            self.last_heard_s[index] = t_s
        self.last_heard_s[index] = max(self.last_heard_s[index], t_s)
        cdef float *known_hz = &self.roster.carrier_hz[index]
        if fabsf(carrier_hz - known_hz[0]) < CARRIER_JUMP_HZ:
            known_hz[0] += CARRIER_SMOOTHING * (carrier_hz - known_hz[0])
        elif not isnan(carrier_hz):
            known_hz[0] = carrier_hz

    cdef void heard_code(self, int code) noexcept nogil:
        if self.roster.code_weight[code] < 0.1:
            self.changed = True
            self.additions += 1
        self.roster.code_weight[code] += 1

    cdef void glimpsed_code(self, int code, double t_s) noexcept nogil:
        """A radar's replies come in runs, and errors that mimic its code do not."""
        if self.code_glimpsed_s[code] > 0 and 120e-6 < t_s - self.code_glimpsed_s[code] < RUN_S:
            self.heard_code(code)
        self.code_glimpsed_s[code] = t_s

    cdef void glimpsed(self, uint32_t address, uint32_t fingerprint, double t_s) noexcept nogil:
        """Notes a repaired frame. The same samples played twice share a fingerprint."""
        cdef const Sighting *earlier
        cdef int index
        for index in range(SIGHTINGS):
            earlier = &self.sightings[index]
            if (
                earlier.address == address
                and earlier.fingerprint != fingerprint
                and 120e-6 < t_s - earlier.t_s < LIFETIME_S
            ):
                self.heard(address, NAN, t_s)
                return
        self.sightings[self.next_sighting] = Sighting(address, fingerprint, t_s)
        self.next_sighting = (self.next_sighting + 1) % SIGHTINGS

    cdef void review(self, double t_s) noexcept nogil:
        """Once a second: drops expired addresses, and has newer carriers published."""
        if t_s < self.next_review_s:
            return
        self.next_review_s = t_s + REVIEW_S
        cdef int index, kept = 0
        for index in range(self.roster.count):
            if t_s - self.last_heard_s[index] < LIFETIME_S:
                self.roster.address[kept] = self.roster.address[index]
                self.roster.carrier_hz[kept] = self.roster.carrier_hz[index]
                self.last_heard_s[kept] = self.last_heard_s[index]
                kept += 1
        self.changed |= self.roster.count > 0
        self.roster.count = kept
        for index in range(INTERROGATOR_CODES):
            self.roster.code_weight[index] *= (
                CODE_DECAY if self.roster.code_weight[index] > 0.01 else 0
            )

    cdef RosterView published(self):
        """The same object until something has changed that is worth decoding a chunk again for."""
        if self.changed:
            self.view = RosterView()
            copy_roster(&self.view.roster, &self.roster)
            self.changed = False
        return self.view


cdef void copy_roster(Roster *to, const Roster *source) noexcept nogil:
    to.count = source.count
    memcpy(to.code_weight, source.code_weight, sizeof(source.code_weight))
    memcpy(to.address, source.address, source.count * sizeof(uint32_t))
    memcpy(to.carrier_hz, source.carrier_hz, source.count * sizeof(float))
