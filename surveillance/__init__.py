"""Replies to reports, tracks and advisories. No input or output, no clock and no IQ."""
