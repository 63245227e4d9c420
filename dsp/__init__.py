"""Samples to replies and back. No input or output, and no other layer."""
