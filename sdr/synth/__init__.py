"""IQ with known truth, for work without hardware."""
