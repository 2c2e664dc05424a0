"""Find a port's baud rate and framing by listening."""
