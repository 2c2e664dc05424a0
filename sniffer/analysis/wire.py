"""The figures of one stream as a whole: load, noise, and whether anything makes sense."""

from collections import Counter

from sniffer.analysis import problems
from sniffer.analysis.garbling import ENOUGH_BYTES, likeliest_mistake
from sniffer.analysis.ledger import MAX_EXAMPLES, Ledger
from sniffer.events import Record

SAMPLED_BYTES = 1 << 16
"""Unrecognised bytes whose statistics are taken."""
LEAST_UNDERSTOOD = 0.2


class WireFigures:
    def __init__(self) -> None:
        self.bytes = self.intact_bytes = 0
        self.start: float | None = None
        self.end: float | None = None
        self._sample: Counter[int] = Counter()
        self._sampled = 0
        self._examples: list[int] = []

    def add(self, record: Record, number: int) -> None:
        size = len(record.raw)
        self.bytes += size
        if record.intact:
            self.intact_bytes += size
        elif size and self._sampled < SAMPLED_BYTES:
            self._sample.update(record.raw)
            self._sampled += size
            if len(self._examples) < MAX_EXAMPLES:
                self._examples.append(number)
        if record.time is not None:
            if self.start is None or record.time < self.start:
                self.start = record.time
            end = record.end_time or record.time
            if self.end is None or end > self.end:
                self.end = end

    def load(self, character_time: float) -> float | None:
        if self.start is None or self.end is None or self.end <= self.start:
            return None
        load = self.bytes * character_time / (self.end - self.start + character_time)
        # More than a wire can carry means that this is no wire, or not at that speed.
        return min(load, 1.0) if load < 1.05 else None

    @property
    def unintelligible(self) -> bool:
        return self._sampled >= 256 and self.intact_bytes < LEAST_UNDERSTOOD * self.bytes

    def judge(self, ledger: Ledger, finished: bool) -> None:
        # A live capture may so far hold only the tail of one frame.
        enough = 1 if finished else ENOUGH_BYTES
        if not (self.unintelligible or (self.bytes >= enough and not self.intact_bytes)):
            return
        lost = self.bytes - self.intact_bytes
        detail = f"{lost} of {self.bytes} bytes are in no intact frame"
        ledger.report(problems.NOTHING, detail, self._examples)
        if mistake := likeliest_mistake(self._sample):
            ledger.report(problems.LINE_SETTINGS, mistake, self._examples)
