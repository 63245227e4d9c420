"""Decodes Mode S and Mode A/C replies from 1090 MHz IQ, with a confidence for every bit.

>>> import degarble
>>> for reply in degarble.decode_file("capture.cu8", rate_hz=2.4e6):
...     print(reply.t, reply.kind)
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from degarble._api import Decoder, decode, decode_file
    from dsp.errors import DegarbleError, DegarbleWarning
    from dsp.gillham import altitude_to_code, code_to_altitude
    from dsp.records import ModeACReply, ModeSReply

__version__ = "0.1.0"
__all__ = [
    "Decoder",
    "DegarbleError",
    "DegarbleWarning",
    "ModeACReply",
    "ModeSReply",
    "altitude_to_code",
    "code_to_altitude",
    "decode",
    "decode_file",
]

_HOMES = ("dsp.errors", "dsp.gillham", "dsp.records", "degarble._api")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use: the command line starts in less time than NumPy takes to import.
        for home in _HOMES if name in __all__ else ():
            if hasattr(module := import_module(home), name):
                globals()[name] = getattr(module, name)
                return globals()[name]
        raise AttributeError(f"module 'degarble' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
