"""Serial line settings."""

import re
from typing import NamedTuple

from sniffer.errors import UsageError


class LineSettings(NamedTuple):
    baud: int = 9600
    data_bits: int = 8
    parity: str = "N"
    stop_bits: float = 1

    @classmethod
    def parse(cls, baud: int | None = None, framing: str | None = None) -> "LineSettings":
        """Settings from a baud rate and a text such as 8N1; what is missing is 9600 8N1."""
        match = re.fullmatch(r"([5-8])([NEOMS])(1|1\.5|2)", (framing or "8N1").upper())
        if not match:
            raise UsageError(
                f"line settings {framing!r}: give data bits, parity and stop bits, as in 8N1 or 7E2"
            )
        if baud is not None and baud <= 0:
            raise UsageError(f"baud rate {baud}: it must be above zero")
        return cls(baud or 9600, int(match[1]), match[2], float(match[3]))

    @classmethod
    def given(cls, baud: int | None, framing: str | None) -> "LineSettings | None":
        """As `parse`, but None if the user gave neither."""
        return cls.parse(baud, framing) if baud is not None or framing else None

    @property
    def framing(self) -> str:
        return f"{self.data_bits}{self.parity}{self.stop_bits:g}"

    @property
    def character_time(self) -> float:
        """Seconds that one byte takes on the wire."""
        return (1 + self.data_bits + (self.parity != "N") + self.stop_bits) / self.baud

    def __str__(self) -> str:
        return f"{self.baud} {self.framing}"
