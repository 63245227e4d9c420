"""NumPy's .npy files: a complex array, or real I and Q interleaved or in two columns."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING, Any

from dsp.errors import DegarbleError
from sdr.recordings.stream import ByteStream, Encoding, ShortReads
from sdr.source import Facts, Source

if TYPE_CHECKING:
    import numpy as np

MAGIC = b"\x93NUMPY"


def read_npy(stream: ByteStream) -> Source:
    from numpy.lib import format as npy

    file: Any = ShortReads(stream)
    try:
        old = npy.read_magic(file) == (1, 0)
        read_header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):  # Of old spellings that it still reads.
            shape, by_columns, dtype = read_header(file)
    except Exception as error:  # The header is Python text, so almost anything may be raised.
        raise DegarbleError(
            f"the header of {stream.name} is damaged; save the array again"
        ) from error
    encoding = encoding_of_array(dtype, shape, stream.name)
    if by_columns and sum(length > 1 for length in shape) > 1:
        raise DegarbleError(
            f"{stream.name} is stored by columns; save numpy.ascontiguousarray(samples) instead"
        )
    blocks = encoding.blocks(stream.pieces(math.prod(shape) * dtype.itemsize), stream)
    return Source(stream.name, Facts(encoding.sample_format), blocks, format_is_certain=True)


def encoding_of_array(
    dtype: np.dtype[Any], shape: tuple[int, ...], name: str, channels: int = 1
) -> Encoding:
    lengths = [length for length in shape if length != 1]
    is_complex = dtype.kind == "c"
    component_bytes = dtype.itemsize // 2 if is_complex else dtype.itemsize
    columns = [channels] if is_complex else [2 * channels]
    is_flat = len(lengths) <= 1 and (channels == 1 or not is_complex)
    fits = is_flat or columns in (lengths[1:], list(shape[1:]))
    if dtype.kind not in "cfiu" or component_bytes > 8 or not fits:
        wanted = "one row of complex numbers, or real I and Q interleaved or in two columns"
        if channels > 1:
            wanted = f"complex numbers in {channels} columns, one for each channel of the antenna"
        raise DegarbleError(f"{name} holds {dtype} in shape {shape}, which is not IQ; use {wanted}")
    order = dtype.str[0].replace("|", "")
    return Encoding(f"{order}{'f' if is_complex else dtype.kind}{component_bytes}", channels)
