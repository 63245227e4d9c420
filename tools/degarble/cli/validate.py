"""Recompute the figures that a report published, and score runs against the truth."""

from __future__ import annotations

import argparse
import sys
from contextlib import closing
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

from degarble.cli import options
from degarble.cli.messages import CHECK_FAILED, ProgressBar
from degarble.output.writer import cannot_write

if TYPE_CHECKING:
    from degarble.checks import Check
    from degarble.validation.rows import Extent


_REPORTS = {
    "atc-65": (
        *("atc65_examples.example_checks", "atc65_runs.terminal_checks"),
        *("atc65_runs.crossing_checks", "atc65_runs.airport_checks"),
    ),
    "atc-111": ("atc111.transition_checks", "atc111.table_checks", "atc111.sky_checks"),
    "atc-126": (
        *(f"atc126_mode_c.{part}_checks" for part in ("whisper_shout", "tracking", "degarbling")),
        *(f"atc126_mode_s.{part}_checks" for part in ("head_on", "comparison", "limiting")),
        "atc126_overlaps.overlap_checks",
    ),
    "cr-172445": (
        *("cr172445_logic.table_checks", "cr172445_sensor.sensor_checks"),
        *("cr172445_sensor.geometry_checks", "cr172445_logic.property_checks"),
    ),
}


def _checks_of(part: str, extent: Extent) -> list[Check]:
    module, function = part.split(".")
    return list(getattr(import_module(f"degarble.validation.{module}"), function)(extent))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("report", choices=list(_REPORTS), type=str.lower, help="the report")
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    parser.add_argument(
        "--full", action="store_true", help="take many minutes, not one, for tighter figures"
    )
    options.add_seed(parser, 1)
    options.add_plots(parser)


def run(chosen: argparse.Namespace) -> int:
    from degarble.output.checks import as_json, print_table, summary_of
    from degarble.validation.rows import Extent
    from degarble.workers import in_order, results_of

    options.prepare_plots(chosen.plots)
    parts, extent = _REPORTS[chosen.report], Extent(chosen.full, chosen.seed, chosen.plots)
    checks: list[Check] = []
    done = 0
    try:
        with (
            ProgressBar(chosen.report, lambda: done / len(parts)) as bar,
            closing(in_order(results_of(partial(_checks_of, extent=extent), parts))) as results,
        ):
            for found in results:
                checks += found
                done += 1
                bar.update()
    except OSError as error:
        raise cannot_write(error.filename or str(chosen.plots), error) from error
    if chosen.json:
        print(as_json(checks), end="")
    else:
        print_table(checks, ("Check", "Measured", "", "Expected", "Verdict"))
    print(f"{summary_of(checks)}.", file=sys.stderr)
    return CHECK_FAILED if any(each.verdict == "fail" for each in checks) else 0
