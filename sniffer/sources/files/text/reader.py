"""Running a text's lines through its parser, and accounting for those that it skips."""

from collections.abc import Iterable, Iterator

from sniffer.escaping import printable
from sniffer.events import Event
from sniffer.sources.files.reader import Reader, Unreadable, within_limits
from sniffer.sources.files.text.lines import MAX_LINE_LENGTH, LineSplitter
from sniffer.sources.files.text.parser import LineParser

_QUOTED = 40


class TextReader(Reader):
    def __init__(self, parser: LineParser, encoding: str | None) -> None:
        self._parser = parser
        self._splitter = LineSplitter(encoding)
        self._number = self._understood = self._skipped = self._too_long = 0
        self._first_skipped = ""

    def feed(self, data: bytes) -> Iterable[Event]:
        return within_limits(self._parse(self._splitter.feed(data)))

    def pause(self) -> Iterable[Event]:
        return within_limits(self._parser.flush())

    def finish(self) -> Iterator[Event]:
        yield from within_limits(self._parse(self._splitter.finish()))
        yield from within_limits(self._parser.finish())
        if self._skipped == 1:
            self._parser.notify(f"skipped {self._first_skipped}")
        elif self._skipped:
            self._parser.notify(
                f"skipped {self._skipped} lines; the first is {self._first_skipped}"
            )

    def check_complete(self) -> None:
        if self._too_long:
            raise Unreadable(
                f"line {self._too_long} was left out: the limit is {MAX_LINE_LENGTH} characters"
            )
        if self._skipped and not self._understood:
            raise Unreadable(f"no line is in the format {self._parser.options.input_format}")

    def _parse(self, lines: list[str | None]) -> Iterator[Event]:
        parse = self._parser.parse
        for line in lines:
            self._number += 1
            if line is None:
                self._too_long = self._too_long or self._number
            elif not line or line.isspace():
                continue
            elif (events := parse(line)) is not None:
                self._understood += 1
                yield from events
            else:
                self._skip(line.strip())

    def _skip(self, line: str) -> None:
        self._skipped += 1
        if self._skipped == 1:
            start = printable(line[:_QUOTED]) + "..." * (len(line) > _QUOTED)
            self._first_skipped = f"line {self._number}: {start}"
