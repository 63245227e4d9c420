"""Measures degarble against other decoders. Run `make benchmarks`."""
