from libc.stdint cimport uint8_t, uint16_t, uint32_t

cdef enum Kind:
    MODE_AC
    MODE_S


cdef struct Reply:
    double t_s
    float level_dbfs
    float snr_db
    float offset_hz
    uint8_t kind

    uint8_t byte_count
    uint8_t downlink_format
    uint8_t repaired_bits
    uint8_t interrogator_code
    uint32_t address
    uint8_t payload[14]
    uint8_t low_confidence[14]

    uint16_t code  # Octal ABCD.
    uint16_t low_confidence_code
    uint8_t spi
    uint8_t x_pulse
    uint8_t military_ident


cdef class ReplyBatch:
    cdef Reply *replies
    cdef Py_ssize_t count
    cdef Py_ssize_t room

    cdef int append(self, const Reply *reply) except -1
