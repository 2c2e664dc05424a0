"""Producers of timestamped bytes. `opening.open_sources` picks the right one for a name."""
