"""The ways in which bytes are written down."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

H = "[0-9A-Fa-f]"

_MARKED = rf"(?:(?:0[xX]|\$|16\#|&[hH])(?:(?:{H}{H})+|{H})|0?{H}{{1,2}}[hH])\b"
_RUN = re.compile(
    rf"""(?<![\w$.])(?:
        (?P<marked>{_MARKED}(?:[\s,;:]+{_MARKED})*)
      | (?P<punctuated>{H}{H}(?P<mark>[-:,;.\t]|,\ ){H}{H}(?:(?P=mark){H}{H})+\b)
      | (?P<spaced>(?:{H}{H})+\b(?:\ +(?:{H}{H})+\b)*)
    )
    | (?P<bracketed>(?:[\[<{{]{H}{H}[\]>}}]\ ?)+)
    | (?P<escaped>(?:\\x{H}{H}\ ?)+)
    | (?P<quoted>(?:\bb)?(?<!\\)(?P<quote>["'])(?=[^"'\\]{{0,80}}\\[x0-7])
        (?P<string>(?:[^\\]|\\.)*?)(?P=quote))
    """,
    re.VERBOSE,
)
_MARKED_DIGITS = re.compile(rf"(?:0[xX]|\$|16#|&[hH])({H}+)|0?({H}{{1,2}})[hH]")
_NOT_DIGITS = re.compile("[^0-9A-Fa-f]+")
_ESCAPE = re.compile(rf"\\(?:x({H}{H})|([0-3][0-7]{{2}}|[0-7]{{1,2}})|(.))")
_NAMED = dict(zip("abefnrtv", "\a\b\x1b\f\n\r\t\v", strict=True))
_DECIMALS = re.compile(r"(?:(?:0|[1-9][0-9]{0,2})(?:[-,;: ] ?|$))+")
_WIDE_GAP = re.compile(r"\t\s*| \s+")
_OFFSET = re.compile(
    rf"\s*(?:0x)?{H}{{4,16}}(?:h?:\s+|\s+(?={H}{H} {H}{H}\b)|(?:\t|  +)(?={H}{H}\b))"
)
_WIDEST_ROW = 256
_BLANKS = bytes(range(33)) + bytes(range(127, 256))


class Run(NamedTuple):
    start: int
    end: int
    data: bytes
    form: str


def unescape(text: str) -> bytes:
    """The inside of a C or Python string."""

    def character(escape: re.Match[str]) -> str:
        hexadecimal, octal, other = escape.groups()
        if other:
            return _NAMED.get(other, other)
        return chr(int(hexadecimal, 16) if hexadecimal else int(octal, 8))

    return _ESCAPE.sub(character, text).encode("latin-1", "replace")


def runs(line: str) -> Iterator[Run]:
    """Each stretch of bytes that is written in one form."""
    for match in _RUN.finditer(line):
        run = _run(match)
        yield run
        if run.form == "row":
            return


def leading_bytes(text: str) -> bytes | None:
    """The bytes with which the text starts, whatever follows them."""
    text = text.lstrip()
    if match := _RUN.match(text):
        return _run(match).data
    quoted = re.match(r'"((?:[^"\\]|\\.)*)"', text)
    return unescape(quoted[1]) if quoted else None


def decimal_bytes(text: str) -> bytes | None:
    """`17,3,0,0,0,2,198,155`."""
    if not _DECIMALS.fullmatch(text.strip()):
        return None
    numbers = [int(number) for number in re.findall("[0-9]+", text)]
    return bytes(numbers) if max(numbers) < 256 else None


def are_decimal(texts: Iterable[str]) -> bool:
    """Hex has two digits to a byte, and soon a letter or a leading zero."""
    found = [decimal_bytes(text) for text in texts]
    read = [data for data in found if data]
    values = b"".join(read)
    is_telling = len(values) > 20 or any(not 10 <= value < 100 for value in values)
    return is_telling and 2 * len(read) > len(found)


def after_offset(line: str) -> str:
    offset = _OFFSET.match(line)
    return line[offset.end() :] if offset else line


def row_bytes(line: str) -> bytes | None:
    """The bytes of a dump's row: maybe an offset, pairs of digits, and maybe a text column."""
    text = after_offset(line).lstrip()
    match = _RUN.match(text)
    if not match or not match["spaced"] or text[2:3].strip():
        return None
    run = _run(match)
    rest = text[run.end :]
    return run.data if run.form == "row" or not rest[:2].strip(" \t|") or rest[0] == "\t" else None


def _run(match: re.Match[str]) -> Run:
    form, text = str(match.lastgroup), match[0]
    if form == "spaced":
        data = bytes.fromhex(text)
        if row := _before_text_column(match, data):
            return Run(match.start(), len(match.string), row, "row")
    elif form == "quoted":
        data = unescape(match["string"])
    elif form == "marked":
        numbers = _MARKED_DIGITS.findall(text)
        data = bytes.fromhex("".join((first or second).zfill(2) for first, second in numbers))
    else:
        data = bytes.fromhex(_NOT_DIGITS.sub("", text))
    return Run(match.start(), match.end(), data, form)


def _before_text_column(match: re.Match[str], data: bytes) -> bytes | None:
    """A text column can look like hex. It gives itself away by spelling the bytes before it."""
    line, start = match.string, match.start()
    if len(line) - start > 5 * _WIDEST_ROW:
        return None
    gaps = [gap.start() for gap in _WIDE_GAP.finditer(line, start, match.end() + 2)]
    if len(data) >= 16:
        gaps.append(start + len("00 " * 16) - 1)  # a full row may be followed by just one space
    for gap in gaps:
        count = len(line[start:gap].replace(" ", "")) // 2
        if line[gap : gap + 1].isspace() and _spells(line[gap:].strip(), data[:count]):
            return data[:count]
    return None


def _spells(column: str, data: bytes) -> bool:
    if not column:
        return False
    if column[0] + column[-1] in ("||", "><", "[]") and len(column) >= len(data) + 2:
        column = column[1:-1].strip()
    if not len(data.strip(_BLANKS)) <= len(column) <= len(data):
        return False
    # Tools differ in what they print for other bytes, and in whether that is a blank.
    visible = data.translate(None, _BLANKS).decode().replace(".", "")
    return visible == column.encode("ascii", "ignore").decode().replace(".", "").replace(" ", "")
