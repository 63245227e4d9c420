"""Pictures of the signal, for `inspect` and the scope."""
