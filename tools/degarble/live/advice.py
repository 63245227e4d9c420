"""Which way to move the gain."""

from dsp.decoder import Totals

_MOST_CLIPPED_SHARE = 1e-3
_NOISIEST_DBFS = -17
_DB_PER_BIT = 6.02
_ABOVE_ONE_STEP_DB = 4  # Noise should span a few converter steps, or weak replies fall between.


def gain_advice(totals: Totals, converter_bits: int) -> str:
    if totals.noise_dbfs is None:
        return "no samples to judge by"
    if totals.clipped_samples > _MOST_CLIPPED_SHARE * totals.samples:
        return "strong replies are clipping; lower it by 6 dB"
    if totals.noise_dbfs > _NOISIEST_DBFS:
        return f"noise leaves little room for replies; lower it by {totals.noise_dbfs + 26:.0f} dB"
    quietest_dbfs = _ABOVE_ONE_STEP_DB - _DB_PER_BIT * (converter_bits - 1)
    if totals.noise_dbfs < quietest_dbfs:
        raise_db = quietest_dbfs + 6 - totals.noise_dbfs
        return f"noise barely moves the converter; raise it by {raise_db:.0f} dB or add an LNA"
    return "about right"
