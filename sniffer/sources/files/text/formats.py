"""Which parser reads a text."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from sniffer.events import SHARED, Chunk
from sniffer.sources.base import SourceOptions
from sniffer.sources.files.reader import Unreadable
from sniffer.sources.files.text.parser import HEAD, LineParser
from sniffer.sources.files.text.simple import SimpleParser, is_comment, is_simple

WINDOW = 200
"""Lines that are judged at a time."""
MAX_PREAMBLE = 1000
"""Lines within which an unknown tool's data must start. A known tool's is found further on too."""

ParserClass = Callable[[str, SourceOptions, Sequence[str]], LineParser]


def _tools() -> dict[str, tuple[str, ParserClass]]:
    """Each tool's parser, and a pattern that some line of its log matches."""
    from sniffer.sources.files.text import saleae, strace
    from sniffer.sources.files.text.logs import LOG_FORMATS, LogParser

    return {
        **{name: (log.head, partial(LogParser, log)) for name, log in LOG_FORMATS.items()},
        "strace": (strace.SIGNATURE, strace.StraceParser),
        "saleae": (saleae.SIGNATURE, saleae.SaleaeParser),
    }


def parser_named(format_name: str) -> ParserClass:
    from sniffer.sources.files.text.dumps import DumpParser
    from sniffer.sources.files.text.loose import LooseParser
    from sniffer.sources.files.text.terminal import TerminalParser

    general = {"text": LooseParser, "hexdump": DumpParser, "terminal": TerminalParser}
    return general.get(format_name) or _tools()[format_name][1]


def detect_parser(
    lines: Sequence[str], options: SourceOptions, *, tools_only: bool = False
) -> tuple[ParserClass, Sequence[str]] | None:
    """The parser for the first lines that hold bus data, and those lines."""
    lines = [line for line in lines if line.strip()]
    quiet = replace(options, notify=SourceOptions.notify)
    for start in range(0, len(lines), WINDOW):
        only = tools_only or start >= MAX_PREAMBLE
        if parser := _detect(lines[start : start + WINDOW], quiet, only):
            # Once more, so that a format is not judged by the few lines at a window's end.
            window = lines[start : start + 2 * WINDOW]
            return (len(window) > WINDOW and _detect(window, quiet, only)) or parser, window
    return None


def _trial(parser_class: ParserClass, lines: Sequence[str], options: SourceOptions) -> list[Chunk]:
    parser = parser_class("", replace(options, recognises=None), lines)
    try:
        events = [event for line in lines for event in parser.parse(line) or ()]
    except Unreadable:
        return []
    return [event for event in (*events, *parser.finish()) if isinstance(event, Chunk)]


def _is_more_than_a_mention(
    chunks: list[Chunk], lines: Sequence[str], options: SourceOptions
) -> bool:
    if 20 * len(chunks) >= len(lines) or options.recognises is None:
        return True
    return any(
        options.recognises(b"".join(c.data[:HEAD] for c in chunks if c.direction == side))
        for side in {chunk.direction for chunk in chunks}
    )


def _detect(lines: Sequence[str], options: SourceOptions, tools_only: bool) -> ParserClass | None:
    uncommented = [line for line in lines if not is_comment(line)]
    if uncommented and not tools_only and all(map(is_simple, uncommented)):
        return SimpleParser

    from sniffer.sources.files.text.dumps import DumpParser, is_dump
    from sniffer.sources.files.text.loose import LooseParser
    from sniffer.sources.files.text.terminal import TerminalParser, is_frame

    best: ParserClass | None = None
    found: list[Chunk] = []
    heads = "\n".join(line[:HEAD] for line in lines)
    for signature, parser_class in _tools().values():
        if re.search(signature, heads, re.MULTILINE):
            chunks = _trial(parser_class, lines, options)
            if len(chunks) > len(found) and _is_more_than_a_mention(chunks, lines, options):
                best, found = parser_class, chunks
    directions = {chunk.direction for chunk in found}
    if len(directions) > 1 or tools_only:
        return best
    loose = LooseParser("", options, lines)
    # An unknown tool may share one label with a known one; its other lines must not be lost.
    if best and {line.direction for line in loose.data_lines} <= {SHARED, *directions}:
        return best
    if 2 * sum(map(is_frame, lines)) > len(loose.data_lines):
        return TerminalParser
    if is_dump(lines) and not loose.has_headings:
        return DumpParser
    if 2 * sum(map(is_simple, lines)) > len(lines):
        return SimpleParser
    return LooseParser if loose.is_convincing() else best
