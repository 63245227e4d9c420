"""The error and the warning that every layer uses."""


class DegarbleError(ValueError):
    """Bad input or usage. The message is one line that names the cause and the fix."""


class DegarbleWarning(UserWarning):
    """The input has a flaw, and the rest of it is still used."""
