"""The traffic picture that can be had by listening alone."""
