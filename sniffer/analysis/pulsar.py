"""What spans Pulsar-M frames: the list of meters from a bus enumeration."""

from collections import deque

from sniffer.analysis.results import Enumeration
from sniffer.frame import Frame

MAX_ENUMERATIONS = 64
"""The latest are kept."""
MAX_METERS = 4096
READ_PARAMETER, START = 0x0A, 0xE000


class Enumerations:
    def __init__(self) -> None:
        self._all: deque[tuple[str, int, dict[str, None]]] = deque(maxlen=MAX_ENUMERATIONS)

    def add(self, frame: Frame, stream: str) -> None:
        fields = frame.fields
        if fields.get("pulsarm.function") != READ_PARAMETER:
            return
        if frame.role == "request" and fields.get("pulsarm.parameter") == START:
            self._all.append((stream, frame.number, {}))
        elif found := fields.get("pulsarm.found"):
            meters = next((one[2] for one in reversed(self._all) if one[0] == stream), None)
            if meters is None:
                self._all.append((stream, frame.number, {found: None}))
            elif len(meters) < MAX_METERS:
                meters[found] = None

    def snapshot(self) -> list[Enumeration]:
        return [Enumeration(stream, frame, tuple(meters)) for stream, frame, meters in self._all]
