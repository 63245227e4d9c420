"""Fly many encounters with and without advisories, and report the risk ratio."""

from __future__ import annotations

import argparse
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

from degarble.cli import options
from degarble.cli.messages import INTERRUPTED, ProgressBar, print_rows, warn
from degarble.output.writer import cannot_write
from dsp.errors import DegarbleError

if TYPE_CHECKING:
    from degarble.campaign.summary import Estimate, Summary

_MOST_ENCOUNTERS = 1_000_000
_BATCH_SIZES = {"statistical": 50, "reply": 10, "iq": 2}


def _assignment(text: str) -> tuple[str, str]:
    name, _, value = text.partition("=")
    if not name or not value:
        raise argparse.ArgumentTypeError(f"{text!r} is not a setting such as pilot_delay_s=8")
    return name.strip().replace("-", "_"), value.strip()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        dest="path",
        type=Path,
        required=True,
        metavar="PATH",
        help="for the results, such as runs.jsonl; what is there is not flown again",
    )
    parser.add_argument(
        "--encounters",
        type=options.whole(1, _MOST_ENCOUNTERS),
        default=2000,
        metavar="N",
        help="how many, for each value of a sweep (default: 2000)",
    )
    parser.add_argument(
        "--sensor",
        choices=["bcas", "tcas2", "bx", "dv"],
        type=str.lower,
        help="what own aircraft carries (default: bx)",
    )
    parser.add_argument(
        "--fidelity",
        choices=list(_BATCH_SIZES),
        type=str.lower,
        help="as for simulate (default: the quickest that the sensor has)",
    )
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a setting, such as pilot_delay_s=8",
    )
    parser.add_argument(
        "--sweep",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=A,B,C",
        help="run once with each value",
    )
    options.add_seed(parser, 1)
    options.add_jobs(parser, None)
    options.add_scheduler(parser)
    options.add_plots(parser)


def run(chosen: argparse.Namespace) -> int:
    import msgspec

    from degarble.campaign.encounters import Batch, flown
    from degarble.campaign.settings import settings_of
    from degarble.campaign.store import Store
    from degarble.campaign.summary import summary_of
    from degarble.workers import results_of

    flags = [(name, value) for name in ("sensor", "fidelity") if (value := getattr(chosen, name))]
    given, names = dict(flags + chosen.set), [name for name, _ in flags + chosen.set + chosen.sweep]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise DegarbleError(f"{twice} is given twice; give it once")
    if len(chosen.sweep) > 1:
        raise DegarbleError(
            "a campaign sweeps one setting; use --set for the others, and run it again"
        )
    swept, listed = chosen.sweep[0] if chosen.sweep else (None, "")
    values = listed.strip(", ").split(",")
    runs = {
        value.strip(): settings_of(given | {swept: value.strip()} if swept else given)
        for value in values
    }
    if not 0 < chosen.encounters * len(runs) <= _MOST_ENCOUNTERS:
        raise DegarbleError(f"--encounters must come to between 1 and {_MOST_ENCOUNTERS:,} in all")
    options.prepare_plots(chosen.plots)
    batches = {
        value: [
            Batch(settings, chosen.seed, first, _BATCH_SIZES[settings.fidelity])
            for first in range(0, chosen.encounters, _BATCH_SIZES[settings.fidelity])
        ]
        for value, settings in runs.items()
    }
    store = Store(chosen.path)
    if store.damaged_lines:
        warn(f"left out {store.damaged_lines} lines of {chosen.path} that are cut short or damaged")
    wanted = list(dict.fromkeys(each for own in batches.values() for each in own))
    missing = [each for each in wanted if each not in store.outcomes]
    began_s, done = time.monotonic(), 0
    try:
        with (
            ProgressBar("Encounters", lambda: done / max(len(missing), 1)) as bar,
            closing(
                results_of(flown, missing, chosen.scheduler if missing else None, chosen.jobs)
            ) as results,
        ):
            for index, outcomes in results:
                store.save(missing[index], outcomes)
                done += 1
                bar.update()
    except KeyboardInterrupt:
        warn(f"stopped, with {done} of {len(missing)} batches saved; run the same command to go on")
        return INTERRUPTED
    found = {}
    for value, own in batches.items():
        outcomes = [each for batch in own for each in store.outcomes[batch]][: chosen.encounters]
        found[value] = summary_of(runs[value], chosen.seed, outcomes), outcomes
    if sys.stdout.isatty():
        _print_table({value: summary for value, (summary, _) in found.items()}, swept)
    else:
        print(
            msgspec.json.Encoder().encode_lines([each for each, _ in found.values()]).decode(),
            end="",
        )
    if chosen.plots:
        from degarble.campaign.pictures import draw

        try:
            draw(found, swept, chosen.plots)
        except OSError as error:
            raise cannot_write(str(chosen.plots), error) from error
    count, kept = (
        sum(min(each.size, chosen.encounters - each.first) for each in some)
        for some in (missing, set(wanted) - set(missing))
    )
    rows = {"flown": f"{count:,} in {time.monotonic() - began_s:.0f} s", "from before": f"{kept:,}"}
    print_rows(f"{chosen.path}: encounters with the draft logic of 1983, not today's TCAS", rows)
    return 0


def _print_table(summaries: dict[str, Summary], swept: str | None) -> None:
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    def shown(estimate: Estimate | None, places: int) -> str:
        if estimate is None:
            return "too few"
        return "{:.{p}f} ({:.{p}f} to {:.{p}f})".format(*estimate, p=places)

    headings = (swept or "", "Near collisions", "Risk ratio", "Alert rate", "Warning, s")
    table = Table(*headings, box=None, pad_edge=False, header_style="bold", caption="95% intervals")
    for value, each in summaries.items():
        counts = f"{each.near_collisions_without} to {each.near_collisions_with}"
        table.add_row(
            Text(value),
            counts,
            shown(each.risk_ratio, 3),
            shown(each.alert_rate, 2),
            shown(each.warning_s, 1),
        )
    Console().print(table)
