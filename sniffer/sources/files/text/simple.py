"""The simplest text: maybe a time in seconds, then hex bytes. Other lines are parsed loosely."""

import re
from collections.abc import Iterable
from functools import cached_property

from sniffer.events import Chunk, Event
from sniffer.sources.files.text.parser import LineParser

_LINE = re.compile(r"[ \t]*(-?[0-9]{1,10}\.[0-9]+)[ \t]+((?:[0-9A-Fa-f]{2} ?)+)")


def is_simple(line: str) -> bool:
    return _LINE.fullmatch(line) is not None


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("# ", "//")) or line.strip() == "#"


class SimpleParser(LineParser):
    """For files that start with timed lines, which then need no other parser to be loaded."""

    def parse(self, line: str) -> Iterable[Event] | None:
        if simple := _LINE.fullmatch(line):
            return (Chunk(self.link, bytes.fromhex(simple[2]), float(simple[1])),)
        if is_comment(line):
            return ()
        events = self._loose.parse(line)
        return None if events is None else [*events, *self._loose.end()]

    @cached_property
    def _loose(self) -> LineParser:
        from sniffer.sources.files.text.loose import LooseParser

        parser = LooseParser(self.name, self.options, ())
        parser.link = self.link
        return parser
