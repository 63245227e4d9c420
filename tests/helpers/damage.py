"""Seeded damage to files, for the fuzz tests. DEGARBLE_FUZZ_ROUNDS sets how many tries each has."""

import copy
import json
import os
import random
from itertools import pairwise

_ODD_FIELDS = [b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\1\0\0\0", b"\0\0", b"\xff"]
_ODD_TEXTS = [b"-", b"9" * 30, b"e308", b"[" * 3000, b"(", b"'", b'"', b"\\", b"\n", b"\x1a", b","]
_ODD_VALUES = [
    *(None, True, 0, -1, 0.5, 3, 1e-320, 999_999_999, 2**40, 2**62, 10**400, 1e308, -1e308),
    *(float("nan"), "", ".", "x" * 300, "\0", "\ud800", "S", [], [[]], {}),
    *("0001-01-01T00:00:00+23:00", "9999-12-31T23:59:59.999-23:00", "2199-12-31T23:59:59Z"),
]


def rounds(usual):
    """A seeded generator for each try."""
    for seed in range(int(os.environ.get("DEGARBLE_FUZZ_ROUNDS", usual))):
        yield random.Random(seed)


def damaged(data, rng, start=0, end=None):
    """With a few bytes from `start` to `end` changed, put in or taken out."""
    part, after = bytearray(data[start:end]), data[len(data) if end is None else end :]
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, field = rng.randrange(len(part) + 1), rng.choice(_ODD_FIELDS)
        length, new = rng.choice(
            [
                (1, rng.randbytes(1)),
                (1, bytes(byte ^ 1 << rng.randrange(8) for byte in part[at : at + 1])),
                (len(field), field),
                (0, rng.choice(_ODD_TEXTS)),
                (0, rng.randbytes(rng.randrange(20))),
                (rng.randrange(20), b""),
            ]
        )
        part[at : at + length] = new
    return data[:start] + part + after


def cut_short(data, rng):
    """One time in five."""
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.2 else data


def with_odd_values(document, rng):
    """As JSON, with a value or two at any depth replaced or left out."""
    document = copy.deepcopy(document)
    for _ in range(rng.choice([1, 1, 2])):
        holder, key = rng.choice(list(_places(document)))
        if rng.random() < 0.1:
            del holder[key]
        else:
            holder[key] = copy.deepcopy(rng.choice(_ODD_VALUES))
    return json.dumps(document, separators=(",", ":")).encode()


def _places(holder):
    for key in holder if isinstance(holder, dict) else range(min(len(holder), 3)):
        yield holder, key
        if isinstance(holder[key], dict | list):
            yield from _places(holder[key])


def pieces_of(data, rng):
    cuts = rng.choices(range(len(data) + 1), k=rng.choice([1, 10, 300]))
    return [data[start:end] for start, end in pairwise([0, *sorted(cuts), len(data)])]


def outcome(cli, *arguments):
    """Runs a command that must succeed, or end with one line and status 2."""
    status, out, err = cli(*arguments)
    errors = [line for line in err.split("\n")[:-1] if not line.startswith("degarble: warning: ")]
    assert status == 0 or (status, len(errors)) == (2, 1), err
    return status, out, err
