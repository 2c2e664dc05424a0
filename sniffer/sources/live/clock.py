"""Dates that never step: a monotonic clock, set by the wall clock once."""

import sys
import time

if sys.platform == "linux":

    def elapsed() -> float:
        # Unlike time.monotonic(), this goes on while a laptop sleeps.
        return time.clock_gettime(time.CLOCK_BOOTTIME)

else:
    # On Windows, time.monotonic() moves in steps of 16 ms before Python 3.13.
    elapsed = time.perf_counter

OFFSET = time.time() - elapsed()
"""Add it to elapsed() for a date. Both clocks above are the same for every process."""
