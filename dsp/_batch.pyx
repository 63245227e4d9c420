"""Replies in a C array, so that they can reach a formatter without an object for each."""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Realloc


@cython.final
cdef class ReplyBatch:
    """Replies in time order. Iterating makes a record of each."""

    def __dealloc__(self):
        PyMem_Free(self.replies)

    def __len__(self):
        return self.count

    def __iter__(self):
        # msgspec takes as long to import as a few seconds of signal take to decode.
        from dsp.records import ModeACReply, ModeSReply

        cdef const Reply *reply
        cdef Py_ssize_t n
        for n in range(self.count):
            reply = &self.replies[n]
            if reply.kind == MODE_S:
                yield ModeSReply(
                    t=nanoseconds(reply.t_s) / 1e9,
                    hex=reply.payload[:reply.byte_count].hex().upper(),
                    df=reply.downlink_format,
                    address=f"{reply.address:06X}",
                    interrogator=interrogator_name(reply),
                    low_confidence=reply.low_confidence[:reply.byte_count].hex().upper(),
                    repaired_bits=reply.repaired_bits,
                    level_dbfs=rounded(10.0 * reply.level_dbfs) / 10.0,
                    snr_db=rounded(10.0 * reply.snr_db) / 10.0,
                    offset_hz=rounded(reply.offset_hz),
                )
            else:
                yield ModeACReply(
                    t=nanoseconds(reply.t_s) / 1e9,
                    code=f"{reply.code:04o}",
                    low_confidence=f"{reply.low_confidence_code:04o}",
                    spi=bool(reply.spi),
                    x=bool(reply.x_pulse),
                    military_ident=bool(reply.military_ident),
                    level_dbfs=rounded(10.0 * reply.level_dbfs) / 10.0,
                    snr_db=rounded(10.0 * reply.snr_db) / 10.0,
                    offset_hz=rounded(reply.offset_hz),
                )

    cdef int append(self, const Reply *reply) except -1:
        cdef Reply *larger
        if self.count == self.room:
            larger = <Reply *>PyMem_Realloc(self.replies, (2 * self.room + 64) * sizeof(Reply))
            if larger == NULL:
                raise MemoryError
            self.replies, self.room = larger, 2 * self.room + 64
        self.replies[self.count] = reply[0]
        self.count += 1
        return 0


cdef str interrogator_name(const Reply *reply):
    cdef int code = reply.interrogator_code
    if reply.downlink_format != 11:
        return None
    return f"II{code}" if code < 16 else f"SI{code - 16}"
