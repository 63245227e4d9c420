"""A scenario as samples, and as the truth about them."""

from collections.abc import Iterator

import numpy as np

from sdr.source import Block, Facts, Source
from sdr.synth.emissions import Emission
from sdr.synth.renderer import Receiver, quantise, render
from sdr.synth.scenario import Scenario
from sdr.synth.traffic import emissions


def scenario_emissions(scenario: Scenario) -> Iterator[Emission]:
    """The same at every sample rate."""
    return emissions(scenario, np.random.default_rng([scenario.seed, 0]))


def scenario_source(scenario: Scenario, name: str, sample_format: str) -> Source:
    receiver = Receiver(rate_hz=scenario.rate_hz, noise_dbfs=scenario.noise_dbfs)
    rng = np.random.default_rng([scenario.seed, 1])
    samples_made = 0

    def blocks() -> Iterator[Block]:
        nonlocal samples_made
        for samples in render(scenario_emissions(scenario), receiver, scenario.seconds, rng):
            samples_made += len(samples)
            yield Block(quantise(samples, sample_format))

    return Source(
        name,
        Facts(sample_format, receiver.rate_hz, receiver.frequency_hz),
        blocks(),
        format_is_certain=True,
        share_read=lambda: samples_made / (scenario.seconds * scenario.rate_hz),
    )
