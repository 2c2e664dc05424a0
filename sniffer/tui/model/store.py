"""Every frame of a capture, by number, at about five bytes of memory each."""

import threading
from array import array
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from msgspec import Struct, msgpack

from dissectors.bus import is_glitch
from dissectors.profiles.assignments import Assignments
from dissectors.results import REQUEST
from sniffer.events import Arrivals, Record
from sniffer.frame import Frame
from sniffer.line import LineSettings
from sniffer.tui.model.spill import Spill

BLOCK = 64
"""Frames that are packed, and read back, together."""
FURTHEST_REPLY = 20_000
"""How many frames after a request its reply is looked for."""
_CACHED_BLOCKS = 16
_AWAITED, _ANSWERED, _JUDGED, _FAULTY = 1, 2, 4, 8


class _Packed(Struct, array_like=True, gc=False):
    kind: int
    """Stands for all that many frames have in common: link, dissector, role, profile."""
    raw: bytes
    time: float | None
    end_time: float | None
    arrivals: Arrivals
    address: str | None
    reply_to: int | None
    latency: float | None
    request: bytes


_encode, _decode = msgpack.Encoder().encode, msgpack.Decoder(list[_Packed]).decode


def is_faulty(frame: Frame) -> bool:
    return any(finding.severity != "note" for finding in frame.findings)


class FrameStore:
    """One thread adds frames, numbered from 1 without gaps; any thread may read them."""

    def __init__(self) -> None:
        self.count = self.intact = self.bytes = 0
        self.signal = array("I")
        """The numbers of the frames that stay when noise is folded away."""
        self.streams: set[str] = set()
        self.line: LineSettings | None = None
        """Of the newest link that has any."""
        self.assignments = Assignments()
        """Profiles that take the place of those with which the frames came."""
        self._lock = threading.Lock()
        self._spill = Spill()
        self._tail: list[_Packed] = []
        self._kinds: list[tuple[Any, ...]] = []
        self._kind_numbers: dict[tuple[Any, ...], int] = {}
        self._flags = bytearray(1)
        self._last_request = 0
        self._in_noise = False
        self._unpacked = lru_cache(_CACHED_BLOCKS)(lambda index: _decode(self._spill[index]))

    def extend(self, frames: Iterable[Frame]) -> None:
        """If the disk is full, this raises BustapError, but still keeps these frames."""
        with self._lock:
            for frame in frames:
                self._tail.append(self._pack(frame))
                self._index(frame)
            while len(self._tail) >= BLOCK:
                self._spill.append(_encode(self._tail[:BLOCK]))
                del self._tail[:BLOCK]

    def get(self, number: int) -> Frame:
        index, place = divmod(number - 1, BLOCK)
        return self._unpack(number, self._block(index)[place])

    def run_from(self, number: int) -> list[Frame]:
        """This frame and those after it in its block: a slice of work for a background job."""
        index, place = divmod(number - 1, BLOCK)
        return [self._unpack(*each) for each in enumerate(self._block(index)[place:], number)]

    def reply_to(self, number: int) -> int | None:
        """The first frame that answers this one."""
        if self._flags[number] & _ANSWERED:
            for index in range(number // BLOCK, (number + FURTHEST_REPLY) // BLOCK):
                for later, packed in enumerate(self._block(index), index * BLOCK + 1):
                    if packed.reply_to == number:
                        return later
        return None

    def is_unanswered(self, number: int) -> bool:
        """A reply was due, and the master has gone on without one."""
        flags = self._flags[number] & (_AWAITED | _ANSWERED)
        return flags == _AWAITED and number < self._last_request

    def judge(self, frames: list[Frame]) -> None:
        """Remember which of these dissected frames are faulty, for `is_problem`."""
        verdicts = [(frame.number, _JUDGED | _FAULTY * is_faulty(frame)) for frame in frames]
        with self._lock:
            for number, verdict in verdicts:
                self._flags[number] = self._flags[number] & ~_FAULTY | verdict

    def is_problem(self, number: int) -> bool:
        flags = self._flags[number]
        faulty = flags & _FAULTY if flags & _JUDGED else is_faulty(self.get(number))
        return bool(faulty) or self.is_unanswered(number)

    def close(self) -> None:
        with self._lock:
            self._spill.close()

    def _index(self, frame: Frame) -> None:
        record = frame.record
        self._flags.append(_AWAITED if frame.expects_reply and record.intact else 0)
        if frame.reply_to:
            self._flags[frame.reply_to] |= _ANSWERED
        elif frame.role == REQUEST and not record.echo:
            self._last_request = frame.number
        self.intact += record.intact
        self.bytes += len(record.raw)
        self.count = frame.number
        if record.protocol or record.echo or not record.raw:
            self._in_noise = False
            self.signal.append(frame.number)
        elif not (self._in_noise or is_glitch(record.raw)):
            # Until something is recognised, the unknown bytes are all that there is to see.
            self._in_noise = self.intact > 0
            self.signal.append(frame.number)

    def _block(self, index: int) -> list[_Packed]:
        with self._lock:
            start = (index - len(self._spill)) * BLOCK
            return self._unpacked(index) if start < 0 else self._tail[start : start + BLOCK]

    def _pack(self, frame: Frame) -> _Packed:
        r = frame.record
        kind = (
            r.link, r.protocol, r.intact, r.direction, r.role, r.echo, r.reason,
            frame.dissector, frame.role, frame.assignment, frame.expects_reply,
        )  # fmt: skip
        known = self._kind_numbers.get(kind)
        if known is None:
            known = self._kind_numbers[kind] = len(self._kinds)
            self._kinds.append(kind)
            self.streams.add(r.link.name)
            self.line = r.link.line or self.line
        return _Packed(
            known, r.raw, r.time, r.end_time, r.arrivals,
            frame.address, frame.reply_to, frame.latency, frame.request,
        )  # fmt: skip

    def _unpack(self, number: int, p: _Packed) -> Frame:
        (
            link, protocol, intact, direction, given_role, echo, reason,
            dissector, role, assignment, expects_reply,
        ) = self._kinds[p.kind]  # fmt: skip
        if self.assignments.any and dissector and p.address:
            prefix = dissector.protocol.names.prefix
            assignment = self.assignments.of(prefix, p.address) or assignment
        record = Record(
            link, p.raw, protocol, intact, p.time, p.end_time, p.arrivals,
            direction, given_role, echo, reason,
        )  # fmt: skip
        return Frame(
            number, record, dissector, role, p.address, p.reply_to, p.latency, p.request,
            assignment, expects_reply,
        )  # fmt: skip
