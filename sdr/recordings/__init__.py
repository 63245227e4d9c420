"""Reads and writes files of IQ samples."""
