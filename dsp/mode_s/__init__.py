"""Mode S: preambles, demodulation, repair against parity, and cancellation."""
