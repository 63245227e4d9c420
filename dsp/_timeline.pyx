"""Finds the replies near a position without going through all those of a long burst."""

cimport cython

from dsp._memory cimport Memory


@cython.final
cdef class Timeline:
    def __init__(self, int most_items, double most_samples, double bucket_samples):
        self.memory = Memory()
        self.buckets_per_sample = 1 / bucket_samples
        cdef int most_buckets = <int>(most_samples / bucket_samples) + 2
        self.latest = <int *>self.memory.zeros(most_buckets * sizeof(int))
        self.earlier = <int *>self.memory.zeros(most_items * sizeof(int))

    cdef void open(self, int first, int end) noexcept nogil:
        self.origin = first
        self.buckets = <int>((end - first) * self.buckets_per_sample) + 1
        cdef int bucket
        for bucket in range(self.buckets):
            self.latest[bucket] = -1

    cdef void add(self, int item, double position) noexcept nogil:
        cdef int bucket = bucket_of(self, position)
        self.earlier[item] = self.latest[bucket]
        self.latest[bucket] = item

    cdef int between(self, double first, double last, int *items, int room) noexcept nogil:
        """Lists the items that were added in this stretch, and some just outside it."""
        cdef int count = 0, bucket, item
        for bucket in range(bucket_of(self, first), bucket_of(self, last) + 1):
            item = self.latest[bucket]
            while item >= 0 and count < room:
                items[count] = item
                count += 1
                item = self.earlier[item]
        return count


cdef inline int bucket_of(Timeline timeline, double position) noexcept nogil:
    cdef int bucket = <int>((position - timeline.origin) * timeline.buckets_per_sample)
    return min(max(bucket, 0), timeline.buckets - 1)
