"""Test a transponder over a cable. --hw sim-bench needs no hardware."""

from __future__ import annotations

import argparse
import sys
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from degarble import __version__
from degarble.cli import options
from degarble.cli.messages import CHECK_FAILED, ProgressBar, warn
from degarble.output.writer import cannot_write
from dsp.errors import DegarbleError
from sdr.recordings.recorder import pair_for, refuse_to_overwrite, replace_whole

if TYPE_CHECKING:
    from sdr.radios.profile import Profile


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--hw", metavar="PROFILE", help="a TOML file, or sim-bench")
    parser.add_argument("--arm", action="store_true", help="let this run transmit at 1030 MHz")
    parser.add_argument(
        "--dry-run", action="store_true", help="show the plan and the link budget, and send nothing"
    )
    parser.add_argument(
        "--waveforms", type=Path, metavar="NAME", help="with --dry-run, write them as SigMF"
    )
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    parser.add_argument("--html", type=Path, metavar="PATH", help="also write a page with plots")
    parser.add_argument(
        "--log",
        type=Path,
        metavar="PATH",
        help="of what is sent (default: ~/.local/state/degarble)",
    )
    parser.add_argument(
        "--fault",
        action="append",
        default=[],
        metavar="NAME",
        help="give a simulated transponder one, such as wide-pulses",
    )
    parser.add_argument("--force", action="store_true", help="overwrite the page or the waveforms")


def run(chosen: argparse.Namespace) -> int:
    profile = _chosen_profile(chosen)
    if chosen.waveforms and not chosen.dry_run:
        raise DegarbleError("--waveforms goes with --dry-run; add that")
    if chosen.dry_run and (chosen.html or chosen.json):
        raise DegarbleError("a dry run has no results; leave out --json and --html")
    for path in pair_for(chosen.waveforms) if chosen.waveforms else filter(None, [chosen.html]):
        options.check_folder_of(path)
        if not chosen.force:
            refuse_to_overwrite(path)
    return _dry_run(profile, chosen.waveforms) if chosen.dry_run else _test(profile, chosen)


def _chosen_profile(chosen: argparse.Namespace) -> Profile:
    from msgspec.structs import replace

    from sdr.radios.profile import PROFILES
    from sdr.synth.transponders import FAULTS

    if not chosen.hw:
        raise DegarbleError(
            "the bench needs a profile; try --hw sim-bench, or see what a real one takes with "
            "--hw pluto-bench --dry-run"
        )
    profile = PROFILES.load(chosen.hw)
    if not chosen.fault:
        return profile
    if profile.simulated is None:
        raise DegarbleError("only a simulated transponder takes --fault; use --hw sim-bench")
    if unknown := set(chosen.fault) - set(FAULTS):
        raise DegarbleError(f"there is no fault {unknown.pop()}; use {', '.join(FAULTS)}")
    faults = (*profile.simulated.faults, *chosen.fault)
    return replace(profile, simulated=replace(profile.simulated, faults=faults))


def _dry_run(profile: Profile, waveforms: Path | None) -> int:
    from degarble.bench import dry_run
    from sdr.bench.budget import Refusal, plan_budget
    from sdr.bench.radio import bench_rate_hz
    from sdr.bench.transmitter import check_permission

    rate_hz, budget = bench_rate_hz(profile), plan_budget(profile.bench)
    planned = dry_run.planned_bursts(profile, budget, rate_hz)
    rows = dry_run.budget_rows(profile, budget, rate_hz) | dry_run.plan_rows(profile, planned)
    for name, text in rows.items():
        print(f"{name:{26 if name.startswith(' ') else 9}} {text}")
    if waveforms:
        try:
            written = dry_run.write_waveforms(waveforms, planned, budget, rate_hz)
        except OSError as error:
            raise cannot_write(error.filename or str(waveforms), error) from error
        print(f"{written}: {len(planned)} bursts", file=sys.stderr)
    try:
        check_permission(profile, armed=True)
    except Refusal as refusal:
        warn(f"a real run would be refused: {refusal}")
    print("Nothing was sent.", file=sys.stderr)
    return 0


def _test(profile: Profile, chosen: argparse.Namespace) -> int:
    from degarble.bench import dry_run, page, procedure
    from degarble.output.checks import as_json, print_table, summary_of
    from sdr.bench.log import new_log_path
    from sdr.bench.transmitter import Transmitter

    log_path, started = chosen.log or new_log_path(), datetime.now(UTC)
    transmitter = Transmitter(profile, armed=chosen.arm, log_path=log_path)
    budget, rate_hz, done = transmitter.budget, transmitter.rate_hz, 0
    expected_bursts = len(dry_run.planned_bursts(profile, budget, rate_hz))

    def on_burst() -> None:
        nonlocal done
        done += 1
        bar.update()

    with transmitter, ProgressBar("Testing", lambda: done / (expected_bursts + 1)) as bar:
        print(f"Logging what is sent to {log_path}", file=sys.stderr)
        evidence = procedure.gather(profile, transmitter, on_burst)
    checks = procedure.checks_of(evidence)
    if chosen.json:
        print(as_json(checks), end="")
    else:
        print_table(checks)
    simulated = " The transponder was simulated." * (profile.simulated is not None)
    print(f"{summary_of(checks)}.{simulated} {page.NO_CERTIFICATION}", file=sys.stderr)
    if chosen.html:
        facts = {"Bench": profile.bench.name or chosen.hw, "Time": f"{started:%Y-%m-%d %H:%M} UTC"}
        facts |= dry_run.budget_rows(profile, budget, rate_hz)
        facts["Program"] = f"degarble {__version__}"
        text = page.report_page(facts, summary_of(checks), checks, evidence)
        try:
            replace_whole(chosen.html, text.encode(errors="replace"))
        except OSError as error:
            raise cannot_write(str(chosen.html), error) from error
    return CHECK_FAILED if any(each.verdict == "fail" for each in checks) else 0
