"""Picks the best build of the kernels for this processor, unless DEGARBLE_VECTOR names one."""

import os

from dsp.errors import DegarbleError


cdef extern from "dsp/vector/kernels.h":
    const Kernels *portable_kernels()
    const Kernels *avx2_kernels()

cdef const Kernels *portable = portable_kernels()
cdef const Kernels *avx2 = avx2_kernels()


def available_paths():
    """The builds that this processor can run, best first."""
    return ["portable"] if avx2 == NULL else ["avx2", "portable"]


def vector_path():
    """The build that new decoders use."""
    paths = available_paths()
    wanted = os.environ.get("DEGARBLE_VECTOR") or paths[0]
    if wanted not in paths:
        raise DegarbleError(
            f"DEGARBLE_VECTOR is {wanted!r}, which this processor cannot run; "
            f"unset it or use {' or '.join(paths)}"
        )
    return wanted


cdef const Kernels *chosen_kernels() except NULL:
    return avx2 if vector_path() == "avx2" else portable
