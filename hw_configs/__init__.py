"""The radio profiles that are shipped, as the package `sdr.hw_configs`."""
