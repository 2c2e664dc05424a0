"""What a link has shown so far, to choose among frames that fit the same bytes."""

from dissectors.language import Framing
from dissectors.results import REQUEST, RESPONSE
from sniffer.events import Arrivals, Link
from sniffer.framing.patterns import Pattern
from sniffer.line import LineSettings

MOST_STATIONS = 4096
LONGEST_JITTER = 0.2


class Context:
    """Shared by the directions of one link."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.stations: set[tuple[str, bytes]] = set()
        self.last_pattern: Pattern | None = None
        self.last_role: str | None = None
        self.last_raw = b""
        self.last_time: float | None = None
        self.has_glitches = False
        self.character_time = (link.line or LineSettings()).character_time
        self.jitter = 0.0
        """The longest recent pause inside an intact frame: the adapter's doing, not the bus's."""

    def remember(self, protocol: str, station: bytes) -> None:
        if len(self.stations) >= MOST_STATIONS:
            self.stations.clear()
        self.stations.add((protocol, station))

    def knows(self, protocol: str, framing: Framing, data: bytes, at: int) -> bool:
        start, end = framing.station
        return (protocol, data[at + start : at + end]) in self.stations

    def rank(self, pattern: Pattern, data: bytes, at: int) -> int:
        """Lower is likelier. It does not depend on how much of the frame has arrived."""
        if not self.knows(pattern.name, pattern.framing, data, at):
            return 3
        last, raw = self.last_pattern, self.last_raw
        if last and last.role == REQUEST and last.protocol is pattern.protocol:
            if pattern is last and data.startswith(raw, at):
                return 0
            start, end = pattern.framing.station
            if (
                pattern.role == RESPONSE
                and data[at + start : at + end] == raw[start:end]
                and pattern.claimed(data, at) == last.reply_length(raw)
            ):
                return 1
        return 2

    def learn_timing(self, arrivals: Arrivals) -> None:
        """From an intact frame that took several reads."""
        if self.link.line is None and all(count == 1 for count, _ in arrivals):
            self.character_time = max(arrivals[-1][1] - arrivals[0][1], 0) / (len(arrivals) - 1)
        longest, before = self.jitter * 0.99, arrivals[0][1]
        for count, time in arrivals:
            longest = max(longest, time - before - count * self.character_time)
            before = time
        self.jitter = min(longest, LONGEST_JITTER)

    def gap(self, framing: Framing) -> float:
        """The shortest silence that surely ends one of this protocol's frames."""
        if self.link.network:
            return max(framing.network_gap_seconds, framing.gap_seconds) + self.jitter
        return max(framing.gap_characters * self.character_time, framing.gap_seconds) + self.jitter
