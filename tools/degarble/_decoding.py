"""Runs a source of samples through the decoder, and says what was wrong with it."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from degarble._probing import PROBE_BYTES, is_convincing, probe, worth
from dsp._batch import ReplyBatch
from dsp.decoder import DEFAULT_LOOK_BACK_S, StreamDecoder, check_settings
from dsp.errors import DegarbleError
from dsp.samples import REPLY_FREQUENCY_HZ, check_band, check_rate
from sdr.recordings.stream import torn_sample_message
from sdr.source import Block, Facts, Source, Warn

_WIDEST_PLAUSIBLE_RATE_HZ = 40e6
_EDGE_HZ = 0.6e6


class Settings(NamedTuple):
    effort: str = "normal"
    look_back_s: float = DEFAULT_LOOK_BACK_S
    jobs: int = 1

    def check(self) -> None:
        check_settings(*self)

    def decoder_for(self, facts: Facts) -> StreamDecoder:
        assert facts.sample_format is not None and facts.rate_hz is not None
        return StreamDecoder(
            facts.sample_format,
            facts.rate_hz,
            frequency_hz=REPLY_FREQUENCY_HZ if facts.frequency_hz is None else facts.frequency_hz,
            effort=self.effort,
            look_back_s=self.look_back_s,
            jobs=self.jobs,
        )


class Decoding:
    """Making one raises any error that the source has, before there is output."""

    def __init__(self, source: Source, settings: Settings, warn: Warn) -> None:
        self.source = source
        self._warn = warn
        first = next(source.blocks, None)
        if first is None:
            raise DegarbleError(f"{source.name} holds no samples; record it again")
        self._blocks: Iterator[Block] = chain([first], source.blocks)
        self._head: list[bytes] = []
        self._bytes_read = 0
        self._stopped = False
        try:
            self.facts = self._completed(source.facts)
            self.decoder = settings.decoder_for(self.facts)
        except DegarbleError as error:
            raise DegarbleError(f"{source.name}: {error}") from None
        layout = self.decoder.layout
        if layout.input_rate_hz / 2 - abs(layout.tuning_offset_hz) < _EDGE_HZ:
            warn(f"1090 MHz is at the edge of {source.name}'s band, so many replies will be lost")

    def _completed(self, facts: Facts) -> Facts:
        if facts.rate_hz is not None:
            check_rate(facts.rate_hz)
        if facts.frequency_hz is not None:
            check_band(facts.frequency_hz, facts.rate_hz or _WIDEST_PLAUSIBLE_RATE_HZ)
        unknown = {"rate": facts.rate_hz is None, "format": facts.sample_format is None}
        missing = [name for name in unknown if unknown[name]]
        if not missing:
            return facts
        early, size = [], 0
        while size < PROBE_BYTES and (block := next(self._blocks, None)):
            early.append(block)
            size += len(block.data)
        self._blocks = chain(early, self._blocks)
        fit = probe(b"".join(block.data for block in early), facts)
        if fit is None:
            flags = " and ".join(f"--{name}" for name in missing)
            raise DegarbleError(
                f"it does not give its sample {' or '.join(missing)}, and its start decodes with "
                f"none of the usual ones; give {flags}"
            )
        self._warn(
            f"{self.source.name} does not give its sample {' or '.join(missing)}; "
            f"using {fit.describe()}, which fits"
        )
        return facts._replace(sample_format=fit.sample_format, rate_hz=fit.rate_hz)

    def batches(self) -> Iterator[ReplyBatch]:
        for data, gap_samples in self._blocks:
            if gap_samples:
                yield self.decoder.skip(gap_samples)
            if self._bytes_read < PROBE_BYTES:
                self._head.append(data)
            self._bytes_read += len(data)
            yield self.decoder.feed(data)
            if self._stopped:
                yield self.decoder.flush()
                return
        yield self.decoder.flush()
        self._report_flaws()

    def stop(self) -> None:
        """Has `batches` end early, with every reply found so far. Safe in a signal handler."""
        self._stopped = True

    def _report_flaws(self) -> None:
        name, totals = self.source.name, self.decoder.totals()
        if spare_bytes := self._bytes_read % self.decoder.layout.sample_bytes:
            self._warn(torn_sample_message(name, spare_bytes))
        if totals.invalid_samples:
            self._warn(
                f"{name} has {totals.invalid_samples:,} samples that are NaN or infinite; "
                "they were taken as zero"
            )
        if is_convincing(totals):
            return
        certain_format = self.facts.sample_format if self.source.format_is_certain else None
        fit = probe(b"".join(self._head), Facts(certain_format, None, self.facts.frequency_hz))
        found = "little" if totals.mode_ac else "nothing"
        used = f"as {self.facts.sample_format} at {self.decoder.layout.input_rate_hz / 1e6:g} MS/s"
        if fit and worth(fit.totals) > 2 * worth(totals):
            self._warn(f"{found} in {name} decodes {used}, but it fits {fit.describe()}")
        elif not totals.mode_ac:
            self._warn(
                f"nothing in {name} decodes {used}, nor at the usual rates and formats; "
                "check the antenna, the gain and the frequency"
            )
