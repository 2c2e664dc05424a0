"""A source that runs blocks of bytes through the reader of their format."""

import time
from collections.abc import Iterator
from itertools import chain

from sniffer.errors import BustapError
from sniffer.escaping import printable
from sniffer.events import Event, Tick
from sniffer.sources.base import Source, SourceOptions
from sniffer.sources.files.blocks import TICK, Blocks
from sniffer.sources.files.detection import MAX_SAMPLE_SIZE, SAMPLE_SIZE, choose_reader
from sniffer.sources.files.gzipped import gunzip, is_gzip
from sniffer.sources.files.reader import Reader, Unreadable


class FileSource(Source):
    def __init__(self, name: str, blocks: Blocks, options: SourceOptions) -> None:
        self.name = name
        self.live = blocks.live
        self._options = options
        self._blocks = blocks
        self._input = iter(blocks)
        self._epoch = time.time() - time.monotonic()
        self._reader: Reader | None = None
        self._failure: Unreadable | None = None
        if not self.live:
            try:
                for _ in self._detect():
                    pass
            except Unreadable as error:
                blocks.close()
                raise self._error(error) from error

    def __iter__(self) -> Iterator[Event]:
        try:
            if self._reader is None:
                yield from self._detect()
            if (reader := self._reader) is None:
                return
            try:
                if self.live:
                    yield from self._follow(reader)
                else:
                    for block in self._input:
                        if self._blocks.stopped:
                            break
                        yield from reader.feed(block)
            except Unreadable as error:
                self._failure = error
            yield from reader.finish()
            if not self._blocks.stopped:
                if self._failure:
                    raise self._failure
                reader.check_complete()
        except Unreadable as error:
            raise self._error(error) from error

    def stop(self) -> None:
        self._blocks.stopped = True

    def close(self) -> None:
        self._blocks.close()

    def progress(self) -> tuple[int, int] | None:
        position, size = self._blocks.position, self._blocks.size
        return None if size is None else (position, max(position, size))

    def _error(self, error: Unreadable) -> BustapError:
        return BustapError(printable(f"{self.name}: {error}"))

    def _detect(self) -> Iterator[Tick]:
        """Read until the format is plain, and put back what was read."""
        sample = b""
        may_be_packed = self._options.input_format != "raw"
        judged, due = 0, 0.0
        while self._reader is None:
            block = self._next_block(have_some=bool(sample))
            if block and not sample:
                due = time.monotonic() + TICK
            sample += block or b""
            overdue = self.live and time.monotonic() >= due
            enough = len(sample) >= min(max(SAMPLE_SIZE, 4 * judged), MAX_SAMPLE_SIZE)
            if may_be_packed and is_gzip(sample):
                self._input, sample = gunzip(chain([sample], self._input)), b""
                may_be_packed, judged = False, 0
                continue
            if block is None or enough or (overdue and len(sample) > judged):
                try:
                    self._reader = choose_reader(sample, block is None, self.name, self._options)
                except Unreadable as error:
                    if self._blocks.stopped:
                        return
                    raise self._failure or error from None
                judged = len(sample)
            if overdue and self._reader is None:
                due = time.monotonic() + TICK
                yield self._tick()
        self._input = chain([sample] if sample else [], self._input)

    def _next_block(self, *, have_some: bool) -> bytes | None:
        """None at the end. A failure waits until what came before it has been given out."""
        try:
            return next(self._input, None)
        except Unreadable as error:
            if not have_some:
                raise
            self._failure = error
            return None

    def _follow(self, reader: Reader) -> Iterator[Event]:
        """Ticks keep this computer's time, whatever times a piped log has."""
        due = 0.0
        for block in self._input:
            yield from reader.feed(block) if block else reader.pause()
            if not block or time.monotonic() >= due:
                due = time.monotonic() + TICK
                yield self._tick()

    def _tick(self) -> Tick:
        return Tick(self._epoch + time.monotonic())
