"""Replies as JSON Lines, CSV, AVR, Beast or a view for the terminal."""
