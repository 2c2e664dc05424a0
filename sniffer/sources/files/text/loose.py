"""Hex in the lines of an unknown tool, or as somebody pasted it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from sniffer.events import SHARED, Event
from sniffer.sources.base import SourceOptions
from sniffer.sources.files.text.loose_line import LooseLine, read_line
from sniffer.sources.files.text.parser import HEAD, LineParser
from sniffer.sources.files.text.simple import is_comment

SHORTEST_AMONG_WORDS = 4
"""Fewer bytes than the shortest frame are not taken out of a sentence."""

_CHECKED = 2048
_LEADING_NUMBER = re.compile(r"\s*\"?(\d{1,9})\"?(?:[\s,;|]+)(?=\S)")
_CODE = re.compile(r"[\s,;{}\[\]()\"']*$|unsigned int \w+_len = \d+;$")
_PAIRS = re.compile(r"(?:[0-9A-Fa-f]{2} )*[0-9A-Fa-f]{2} ?")


def _is_heading(line: LooseLine) -> bool:
    return line.timed or line.direction != SHARED


def _starts_with_length(data: bytes) -> bool:
    """Whether the first two digits, as decimal or as hex, count the bytes after them."""
    return len(data) > 1 and (data[0] == len(data) - 1 or data[:1].hex() == f"{len(data) - 1:02}")


class LooseParser(LineParser):
    def __init__(self, name: str, options: SourceOptions, sample: Sequence[str]) -> None:
        super().__init__(name, options, sample)
        self._numbered = self._undecided_column = self._has_lengths = False
        sample = [line for line in sample if line.strip() and not is_comment(line)]
        self._find_counter(sample)
        lines = [self._read_line(line) for line in sample]
        if self._find_lengths(lines):
            self._has_lengths = True
            lines = [self._read_line(line) for line in sample]
        self._shapes = self._shapes_with_frames(lines)
        # Where most lines are nothing but hex, a line with words in it is a remark.
        self._mostly_bare = sum(line.bare for line in lines if line.data) > 0.6 * len(lines)
        taken = [self._holds_data(line) for line in lines]
        headings = sum(
            _is_heading(line) and not has_data and following_has_data and not _is_heading(following)
            for (line, has_data), (following, following_has_data) in pairwise(
                zip(lines, taken, strict=True)
            )
        )
        self.has_headings = headings > 1
        """Times and directions stand on lines of their own. One such line is only a title."""
        self.data_lines = [line for line, has_data in zip(lines, taken, strict=True) if has_data]
        self._sample_size = len(lines)

    def is_convincing(self) -> bool:
        """Whether the sample is bus data, rather than some text with numbers in it."""
        lines, recognises = self.data_lines, self.options.recognises
        plain = sum(line.bare and (not line.doubtful or _is_heading(line)) for line in lines)
        marked = sum(
            line.direction != SHARED
            and not line.doubtful
            and len(line.data) >= SHORTEST_AMONG_WORDS
            for line in lines
        )
        if marked > 1 or (plain and 2 * plain >= self._sample_size):
            return True
        if recognises is None:
            return any(line.bare or not line.doubtful for line in lines)
        all_bare = 0 < self._sample_size == sum(line.bare for line in lines)
        return all_bare or recognises(b"".join(line.data for line in lines)[:_CHECKED])

    def parse(self, line: str) -> Iterable[Event] | None:
        if not (self.reading or self._numbered or self._has_lengths) and _PAIRS.fullmatch(line):
            return [*self.add(bytes.fromhex(line)), *self.end()]
        if is_comment(line) or _CODE.match(line, 0, HEAD):
            return ()
        read = self._read_line(line)
        if not self._holds_data(read):
            if self.has_headings and _is_heading(read):
                return self.begin(self._time(read), read.direction)
            return () if line.rstrip().endswith("{") else None
        if _is_heading(read):
            events = self.begin(self._time(read), read.direction) + self.add(read.data)
            # After a bare time in seconds, a line without one is a read of its own and no row.
            return events if read.stamp or read.direction != SHARED else events + self.end()
        if self.reading and read.bare:
            return self.add(read.data)
        return self.end() + self.add(read.data) + self.end()

    def finish(self) -> Iterable[Event]:
        if self._undecided_column:
            self.notify("the lines' first numbers count up, and may be no data; took them as data")
        return super().finish()

    def _time(self, line: LooseLine) -> float | None:
        return self.clock.read(line.stamp) if line.stamp else line.seconds

    def _read_line(self, line: str) -> LooseLine:
        number = _LEADING_NUMBER.match(line) if self._numbered else None
        read = read_line(line[number.end() :] if number else line)
        if self._has_lengths and _starts_with_length(read.data):
            return read._replace(data=read.data[1:])
        return read

    def _holds_data(self, line: LooseLine) -> bool:
        if not line.data:
            return False
        if line.bare or line.shape in self._shapes:
            return True
        labelled = line.direction != SHARED and not line.after
        if len(line.data) < SHORTEST_AMONG_WORDS:
            return labelled and not line.doubtful
        if labelled and not line.packed:
            return True
        if line.doubtful or self._mostly_bare:
            recognises = self.options.recognises
            return recognises(line.data[:_CHECKED]) if recognises else not line.doubtful
        return True

    def _shapes_with_frames(self, lines: list[LooseLine]) -> set[tuple[str, str]]:
        """Lines of a kind that holds frames hold data too when it is one byte, or is damaged."""
        data: defaultdict[tuple[str, str], bytes] = defaultdict(bytes)
        for line in lines:
            if not line.bare and len(data[line.shape]) < _CHECKED:
                data[line.shape] += line.data[:_CHECKED]
        recognises = self.options.recognises
        return {shape for shape, held in data.items() if held and recognises and recognises(held)}

    def _find_lengths(self, lines: list[LooseLine]) -> bool:
        """An address can equal the length too, but no frame is left without it."""
        # A length of three digits is not taken for a byte in the first place.
        short = [line.data for line in lines if SHORTEST_AMONG_WORDS < len(line.data) < 100]
        rests = [data[1:] for data in short if _starts_with_length(data)]
        recognises = self.options.recognises
        if recognises is None or len(rests) < max(1, 0.8 * len(short)):
            return False
        return any(map(recognises, rests))

    def _find_counter(self, sample: Sequence[str]) -> None:
        """A first column that counts up is no data, unless it is the address in a bus scan."""
        numbers = [number for line in sample if (number := _LEADING_NUMBER.match(line))]
        if len(numbers) < max(2, 0.8 * len(sample) - 1):
            return
        if any(int(second[1]) != int(first[1]) + 1 for first, second in pairwise(numbers)):
            return
        recognises = self.options.recognises or (lambda data: False)
        self._numbered = any(
            len(number[1]) != 2
            or recognises(read_line(number.string[number.end() :]).data[:_CHECKED])
            for number in numbers
        )
        if not self._numbered and len(numbers) > 2:
            whole = (read_line(number.string).data[:_CHECKED] for number in numbers)
            self._undecided_column = not any(map(recognises, whole))
