"""Bytes given on the command line. A typing mistake is refused, never skipped."""

import re
from collections.abc import Iterator

from sniffer.errors import UsageError
from sniffer.events import SHARED, Chunk, Event, Link
from sniffer.sources.base import SourceOptions
from sniffer.sources.files.reader import Unreadable, within_limits
from sniffer.sources.files.text.c_arrays import arrays_as_hex
from sniffer.sources.files.text.formats import ParserClass, detect_parser
from sniffer.sources.files.text.hex_forms import H
from sniffer.sources.files.text.lines import LineSplitter
from sniffer.sources.files.text.loose import LooseParser
from sniffer.sources.files.text.loose_line import read_line
from sniffer.sources.files.text.terminal import TerminalParser

MAX_PASTED = 16 << 20
"""Bytes, which a dump's `*` lines can reach. They are all held in memory."""

# Russian manuals spell hex with whichever letter looks right.
_LOOKALIKES = str.maketrans("АВСЕасехХ", "ABCEacexX")
_NUMBER = re.compile(rf"(?:0[xX]|\\x|\$)?((?:{H}{H})+|{H})[hH]?")


def read_pasted(text: str, name: str, options: SourceOptions) -> list[Event]:
    text = arrays_as_hex(text)
    latin = text.translate(_LOOKALIKES)
    data = (latin if latin.isascii() else text).encode(errors="replace")
    lines = [line for line in LineSplitter("utf-8").feed(data + b"\n") if line and line.strip()]
    if len(lines) == 1 and re.fullmatch(rf"{H}{H}(?:[:,.-]{H}{H})*", lines[0].strip()):
        # Here 11:03:00 is three bytes, although a log would mean a time by it.
        return [Chunk(Link(name, options.line), bytes.fromhex(re.sub(r"\W", "", lines[0])))]
    events: list[Event] = []
    size = 0
    try:
        for event in within_limits(_parse(lines, name, options)):
            events.append(event)
            size += len(event.data) if isinstance(event, Chunk) else 0
            if size > MAX_PASTED:
                raise Unreadable(f"it stands for over {MAX_PASTED >> 20} MB; give it as a file")
    except Unreadable as error:
        raise UsageError(f"--hex: {error}") from error
    if not events:
        raise _refusal(" ".join(lines))
    return events


def _parse(lines: list[str], name: str, options: SourceOptions) -> Iterator[Event]:
    parser = _parser_class(lines, options)(name, options, lines)
    for line in lines:
        parsed = parser.parse(line)
        if isinstance(parser, LooseParser) and _is_mistyped(line, skipped=parsed is None):
            raise _refusal(line)
        yield from parsed or ()
    yield from parser.finish()


def _parser_class(lines: list[str], options: SourceOptions) -> ParserClass:
    if lines and all(re.match(rf"\s*(?:#[G-V]|:{H}{{4}})", line) for line in lines):
        return TerminalParser
    detected = detect_parser(lines, options)
    return detected[0] if detected else LooseParser


def _is_mistyped(line: str, *, skipped: bool) -> bool:
    read = read_line(line)
    if skipped:
        return 2 * len(_NUMBER.findall(line)) > len(line.split()) and not read.timed
    from_a_log = read.timed or read.direction != SHARED or "\t" in line
    return bool(read.data) and not from_a_log and bool(read.after or _NUMBER.fullmatch(read.before))


def _refusal(text: str) -> UsageError:
    # In an array, the mistake is among the bytes and not in the declaration.
    words = re.findall(r"[^\s,;:{}\[\]<>'\"]+", re.split(r"=\s*\{", text)[-1])
    wrong = [word for word in words if not _NUMBER.fullmatch(word)]
    word = next(iter(wrong or [word for word in words if len(word) == 1]), "")
    if not word:
        return UsageError('--hex: found no bytes; give them as in "01 03 00 00 00 02 C4 0B"')
    why = "has an odd number of digits" if re.fullmatch(f"{H}+", word) else "is not hex"
    return UsageError(f"--hex: {word[:40]!r} {why}")
