"""Sources, framing, pairing, analysis and outputs. Internal: the public API is `bustap`."""
