"""Protocol descriptions and their back ends: bytes in, fields out, no I/O and no clock."""
