"""Jobs that go through the frames: a display filter, and a search."""

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import chain
from time import monotonic

from sniffer.frame import Frame
from sniffer.tui.model.loader import Loader
from sniffer.tui.model.store import FrameStore
from sniffer.tui.model.survey import share_done
from sniffer.tui.model.worker import Job, Steps

_SLICE = 0.002
_HEX = re.compile(r"(?:(?:0x)?[0-9a-f]{2}[\s:,-]*)+")


class Filtering(Job):
    """`numbers` grows as matches are found, for as long as frames arrive."""

    title = "Filtering"

    def __init__(
        self, text: str, keep: Callable[[Frame], bool], store: FrameStore, loader: Loader
    ) -> None:
        self.text, self.keep = text, keep
        self.numbers = array("I")
        self.done = 0
        self._store, self._loader = store, loader

    def steps(self) -> Steps:
        for frames in self._loader.follow():
            self.numbers.extend([frame.number for frame in frames if self.keep(frame)])
            self.done += len(frames)
            yield bool(frames)

    def progress(self) -> float | None:
        return share_done(self.done, self._store, self._loader)


class Search(Job):
    """Finds the next of `numbers` after, or before, `start`, going round the end once."""

    title = "Searching"

    def __init__(
        self, numbers: Sequence[int], start: int, backward: bool, test: Callable[[int], bool]
    ) -> None:
        self.found: int | None = None
        self.wrapped = False
        self._numbers, self._test = numbers, test
        self._start, self._backward = start, backward
        self._total, self._done = len(numbers), 0

    def steps(self) -> Steps:
        numbers, total = self._numbers, self._total
        if self._backward:
            first = min(bisect_left(numbers, self._start), total)
            ahead, behind = range(first)[::-1], range(first, total)[::-1]
        else:
            first = min(bisect_right(numbers, self._start), total)
            ahead, behind = range(first, total), range(first)
        due = monotonic() + _SLICE
        for done, row in enumerate(chain(ahead, behind)):
            if self._test(numbers[row]):
                self.found, self.wrapped = numbers[row], row in behind
                return
            if monotonic() > due:
                self._done = done
                yield True
                due = monotonic() + _SLICE

    def progress(self) -> float | None:
        return self._done / self._total if self._done else None


class Needle:
    """What the user searches for: a text in any case, and bytes too if it reads as hex."""

    def __init__(self, written: str) -> None:
        self.written = written = written.strip()
        quoted = len(written) > 2 and written[0] == written[-1] == '"'
        self._text = (written[1:-1] if quoted else written).casefold()
        self._bytes = None
        if not quoted and _HEX.fullmatch(self._text):
            self._bytes = bytes.fromhex(re.sub(r"0x|[\s:,-]", "", self._text))

    def span_in(self, raw: bytes) -> tuple[int, int] | None:
        """Where it is among the wire bytes."""
        for sought, within in ((self._bytes, raw), (self._text.encode(), raw.lower())):
            if sought and (start := within.find(sought)) >= 0:
                return start, start + len(sought)
        return None

    def is_in(self, frame: Frame) -> bool:
        if self.span_in(frame.raw):
            return True
        (_, summary, findings), values, fields = frame.details()
        texts = [summary, frame.protocol or "", frame.address or ""]
        texts += [f"{finding.code} {finding.text}" for finding in findings]
        texts += [f"{value.name} = {value.value} {value.label or ''}" for value in values]
        texts += [value for value in fields.values() if isinstance(value, str)]
        return self._text in "\n".join(texts).casefold()
