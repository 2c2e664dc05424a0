"""A source that runs blocks of bytes through the reader of their format."""

import time
from collections.abc import Iterable, Iterator
from itertools import chain

from sniffer.errors import BustapError
from sniffer.escaping import printable
from sniffer.events import Event, Tick
from sniffer.sources.base import Source, SourceOptions
from sniffer.sources.files.blocks import GZIP_MAGIC, TICK, Blocks, gunzip
from sniffer.sources.files.detection import SAMPLE_SIZE, choose_reader
from sniffer.sources.files.reader import Reader, Unreadable

PIPE_DELAY = 0.5
"""Seconds by which a piped log may lag behind its own times."""


class FileSource(Source):
    def __init__(self, name: str, blocks: Blocks, options: SourceOptions) -> None:
        self.name = name
        self.live = blocks.live
        self._options = options
        self._blocks = blocks
        self._input = iter(blocks)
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
        wanted, due = SAMPLE_SIZE, time.monotonic() + TICK
        while self._reader is None:
            try:
                block = next(self._input, None)
            except Unreadable as error:
                if not sample:
                    raise
                block, self._failure = None, error
            if block and not sample:
                due = time.monotonic() + TICK
            sample += block or b""
            if may_be_packed and sample.startswith(GZIP_MAGIC):
                self._input, sample = gunzip(chain([sample], self._input)), b""
                may_be_packed = False
            elif block is None or len(sample) >= wanted or (self.live and time.monotonic() >= due):
                try:
                    self._reader = choose_reader(sample, block is None, self.name, self._options)
                except Unreadable as error:
                    if self._blocks.stopped:
                        return
                    raise self._failure or error from None
                wanted, due = max(wanted, 2 * len(sample)), time.monotonic() + TICK
                if self.live and self._reader is None:
                    yield Tick(time.time())
        self._input = chain([sample] if sample else [], self._input)

    def _follow(self, reader: Reader) -> Iterator[Event]:
        """Read a pipe. While it is quiet, Ticks carry on from the last time that it gave."""
        latest: float | None = None
        heard = time.monotonic()
        for block in self._input:
            events: Iterable[Event] = reader.feed(block) if block else reader.pause()
            for event in events:
                latest = event.time
                yield event
            if block:
                heard = time.monotonic()
            elif latest is None:
                yield Tick(time.time())
            else:
                yield Tick(latest + max(0.0, time.monotonic() - heard - PIPE_DELAY))
