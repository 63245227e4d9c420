"""Run a sensor in a simulated sky, and score it against the truth."""

from __future__ import annotations

import argparse
import time
from contextlib import closing
from typing import TYPE_CHECKING

from degarble.cli import options, reports, scope
from degarble.cli.messages import ProgressBar, print_rows
from degarble.cli.synth import add_scenario_overrides, chosen_scenario
from degarble.output.writer import Destination
from dsp.errors import DegarbleError

if TYPE_CHECKING:
    from degarble.scope.session import Session
    from sdr.synth.scenario import Scenario

_LEVELS = {"iq": "through IQ", "reply": "at reply level", "statistical": "by its statistical model"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "scenario", metavar="SCENARIO", help="a name such as terminal or head-on, or a TOML file"
    )
    parser.add_argument(
        "--sensor",
        choices=["ground", "bcas", "tcas2", "bx", "dv"],
        type=str.lower,
        help="which to run (default: tcas2 if the scenario's is aboard an aircraft, else ground)",
    )
    parser.add_argument(
        "--fidelity",
        choices=list(_LEVELS),
        type=str.lower,
        default="iq",
        help="through IQ and the decoder, faster by its statistics, or by the model that bx and dv "
        "have (default: iq)",
    )
    parser.add_argument(
        "--pilot",
        action="store_true",
        help="follow the advisories: after 5 s, at 0.25 g and 1,500 ft/min",
    )
    add_scenario_overrides(parser)
    options.add_effort(parser, "plain")
    options.add_output(parser, formats=reports.OUTPUTS)
    reports.add_arguments(parser)


def run(chosen: argparse.Namespace) -> int:
    from msgspec.structs import replace

    from degarble.airborne.equipment import check_level

    scenario = chosen_scenario(chosen.scenario, chosen)
    seconds = chosen.seconds or scenario.simulate_seconds or scenario.seconds
    scenario = replace(scenario, seconds=seconds)
    options.protect_recordings(chosen.path, [chosen.scenario, chosen.site_file])
    sensor = chosen.sensor or ("tcas2" if scenario.sensor.aboard else "ground")
    check_level(sensor, chosen.fidelity)
    with scope.opened(chosen, chosen.scenario) as session:
        began_s = time.monotonic()
        if sensor == "ground":
            rows = _ground(scenario, chosen, session)
        else:
            rows = _airborne(scenario, sensor, chosen, session)
        rows["speed"] = f"{seconds / (time.monotonic() - began_s):.1f} times real time"
        how = f"{sensor} for {seconds:g} s {_LEVELS[chosen.fidelity]}, seed {scenario.seed}"
        print_rows(f"{chosen.scenario}: {how}", rows)
    return 0


def _ground(
    scenario: Scenario, chosen: argparse.Namespace, session: Session | None
) -> dict[str, str]:
    from degarble.ground.simulation import GroundRun

    if chosen.pilot:
        raise DegarbleError("a ground radar has no pilot; leave --pilot out, or try head-on")
    if chosen.effort == "plain":
        raise DegarbleError("the plain reply processor has no monopulse; use another --effort")
    site = reports.chosen_site(chosen)
    simulation = GroundRun(scenario, chosen.fidelity, site, chosen.effort, session)
    bar = ProgressBar(chosen.scenario, lambda: simulation.share_done)
    rows = reports.write(simulation.events(), chosen, None, bar, session)
    return rows | simulation.scorer.score.rows()


def _airborne(
    scenario: Scenario, sensor: str, chosen: argparse.Namespace, session: Session | None
) -> dict[str, str]:
    from degarble.airborne.equipment import equipped
    from degarble.airborne.misses import NearestMiss
    from degarble.airborne.pilot import Pilot, Response
    from degarble.airborne.simulation import AirborneRun
    from degarble.output.intruders import OUTPUTS, IntruderWriter
    from degarble.scope.cockpit import CockpitView
    from surveillance.cas.logic import Cas

    is_asterix = chosen.path and chosen.path.suffix.lower() in (".ast", ".pcap")
    if (
        chosen.site_file
        or chosen.udp
        or (chosen.output or is_asterix) not in (None, False, *OUTPUTS)
    ):
        raise DegarbleError(
            f"site files and ASTERIX are for a ground radar, not {sensor}; leave them out"
        )
    pilot = Pilot(Response()) if chosen.pilot else None
    simulation = AirborneRun(
        *equipped(scenario, sensor),
        chosen.fidelity,
        chosen.effort,
        cas=Cas(),
        pilot=pilot,
        watcher=session,
    )
    nearest, cockpit = NearestMiss(simulation.own_index), CockpitView()
    if session:
        session.view = cockpit
    with (
        closing(Destination(chosen.output, chosen.path, OUTPUTS)) as destination,
        ProgressBar(chosen.scenario, lambda: simulation.share_done) as bar,
    ):
        writer = IntruderWriter(destination)
        for scan in simulation.scans():
            writer.write(scan.own, scan.intruders, scan.advisories)
            nearest.add(scan.t, scan.places_m)
            bar.update()
            if session:
                cockpit.hear(scan.own, scan.intruders, scan.advisories)
                session.advance(scan.t + cockpit.step_s)
    rows = simulation.scorer.score.rows() | writer.rows()
    if miss := nearest.miss:
        rows["nearest"] = (
            f"{miss.across_ft:,.0f} ft across and {abs(miss.above_ft):,.0f} ft "
            f"{'above' if miss.above_ft > 0 else 'below'}, at {miss.t:.1f} s"
        ) + ", and still closing" * (miss.t >= scan.t)
    return rows
