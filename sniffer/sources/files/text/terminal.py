"""OWEN and Modbus ASCII as a terminal shows them: a frame a line, with its own line end lost."""

import re
from collections.abc import Iterable

from sniffer.events import Chunk, Event
from sniffer.sources.files.text.parser import HEAD, LineParser, direction_in

_FRAME = re.compile(
    r"(?:^\s*(?P<alone>#[!-~]+?)|(?P<owen>#[G-V]{8,})|(?<![\w])(?P<modbus>:[0-9A-Fa-f]{4,}))"
    r"(?:<CR>|<LF>|\\[rn]|\^M|[\"'])*\s*$"
)
_LONGEST = 1000


def _find(line: str) -> tuple[str, bytes] | None:
    """What stands before the frame, and the frame as it was on the wire."""
    frame = _FRAME.search(line) if len(line) < _LONGEST else None
    if not frame:
        return None
    kind = str(frame.lastgroup)
    end = "\r\n" if kind == "modbus" else "\r"
    return line[: frame.start(kind)], f"{frame[kind]}{end}".encode()


def is_frame(line: str) -> bool:
    """Strict, since a colon before hex, or a comment, could be in any file."""
    _, frame = _find(line) or ("", b"")
    if re.fullmatch(rb":(?:\w\w){3,}\r\n", frame):
        return sum(bytes.fromhex(frame[1:].decode())) % 256 == 0
    return bool(re.fullmatch(rb"#[G-V]{12,}\r", frame))


class TerminalParser(LineParser):
    def parse(self, line: str) -> Iterable[Event] | None:
        found = _find(line)
        if not found:
            return None
        before, frame = found[0][:HEAD], found[1]
        if not before.strip():
            return (Chunk(self.link, frame),)
        seconds = re.match(r"\W*(\d{1,10})[.,](\d{1,12})(?![\d.:])", before)
        time = float(f"{seconds[1]}.{seconds[2]}") if seconds else self.clock.find(before)
        return (Chunk(self.link, frame, time, direction_in(before)),)
