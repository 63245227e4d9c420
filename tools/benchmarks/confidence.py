"""How often bits of high and of low confidence are wrong, on the scenes with truth."""

import json
from bisect import bisect_left
from collections import Counter
from pathlib import Path

from benchmarks.decoders import replies_in
from benchmarks.inputs import DATA, SCENES
from benchmarks.tables import table
from dsp.records import ModeSReply


def confidence(_: Path) -> str:
    rows = []
    for name, scene in SCENES.items():
        lines = (DATA / f"scenes/{name}.truth.jsonl").read_text().splitlines()
        truth = [json.loads(line) for line in lines]
        times = [record["t"] for record in truth]
        counts: dict[str, Counter[str]] = {"Mode S": Counter(), "Mode A/C": Counter()}
        for reply in replies_in(scene, "normal"):
            if isinstance(reply, ModeSReply):
                count, key, base, payload = counts["Mode S"], "hex", 16, reply.hex
                bits = 4 * len(payload)
                count["repaired"] += reply.repaired_bits
            else:
                count, key, base, payload, bits = counts["Mode A/C"], "code", 8, reply.code, 12
            near = truth[bisect_left(times, reply.t - 1e-6) : bisect_left(times, reply.t + 1e-6)]
            errors = [int(each[key], base) ^ int(payload, base) for each in near if key in each]
            count["replies"] += 1
            if not errors:
                count["unsent"] += 1
                continue
            error, low = min(errors, key=int.bit_count), int(reply.low_confidence, base)
            count["high"] += bits - low.bit_count()
            count["high wrong"] += (error & ~low).bit_count()
            count["low"] += low.bit_count()
            count["low wrong"] += (error & low).bit_count()
        rows += [
            [
                f"{name}, {kind}",
                f"{count['high wrong']:,} of {count['high']:,}",
                f"{count['low wrong']:,} of {count['low']:,}",
                f"{count['repaired'] / count['low']:.1%}" if kind == "Mode S" else "",
                f"{count['unsent']:,} of {count['replies']:,}",
            ]
            for kind, count in counts.items()
            if count
        ]
    heading = ["High bits wrong", "Low bits wrong", "Low bits repaired", "Replies never sent"]
    return table(["Scene", *heading], rows)
