"""DiBUS's simple data types: numbers, texts, the date and the address."""

from dissectors.language import (
    ANY,
    BYTES,
    FRAME,
    HERE,
    INT,
    LEFT,
    Check,
    Data,
    Expr,
    Function,
    If,
    Layout,
    Let,
    Nodes,
    Show,
    Switch,
    big_endian,
    byte,
    cp1251,
    cut,
    decimal_number,
    find,
    ieee_float,
    is_finite,
    little_endian,
    lookup,
    padded,
    reverse,
    shown,
    signed,
    spaced_hex,
    text,
    times_ten_to,
    utf16,
    var,
    where,
    word,
)
from dissectors.protocols.dibus import names as f
from dissectors.protocols.dibus.wire import dotted

BYTE, STRING, WORD, SHORTINT, INTEGER, DWORD, L_SINGLE, S_SINGLE = range(1, 17, 2)
ASCII_INTEGER, ASCII_REAL, SINGLE, M_SINGLE, UNICODE, DATE_TIME = range(21, 33, 2)
UNSETTLED = (S_SINGLE, M_SINGLE)

kind, terminator = var("kind"), var("terminator")
raw, value = var("raw", BYTES), var("value", ANY)


def _wide_end(data: bytes, start: int) -> int:
    at = data.find(b"\0\0", start)
    while at >= 0 and (at - start) % 2:
        at = data.find(b"\0\0", at + 1)
    return at


wide_end = Function(
    "dibus_wide_end",
    (BYTES, INT),
    INT,
    _wide_end,
    """function(data, from)
  for at = from, #data - 2, 2 do
    if data:byte(at + 1) + data:byte(at + 2) == 0 then return at end
  end
  return -1
end""",
    ((b"xA\0\0\0", 1, 3), (b"A\0\0", 0, -1)),
)


def _terminated(offset: Expr, width: int) -> Nodes:
    return [
        Let(terminator, offset),
        Data(None, where(terminator < 0, LEFT + 1, terminator + width - HERE), raw),
        Let(raw, cut(raw, 0, -width)),
    ]


read_string = _terminated(find(FRAME, b"\0", HERE), 1)
"""Sets `raw` to the bytes before the next zero."""

read_ascii_number: Nodes = [
    read_string,
    Let(value, decimal_number(cp1251(raw))),
    Check(value != None, f.NAMES.malformed, shown(cp1251(raw), 0), " is no number", stop=True),
]


def _number(length: int, formula: Expr) -> Nodes:
    return [Data(None, length, raw), Let(value, formula), Show(f.NUMBER_FIELD, value)]


def _text(formula: Expr) -> Nodes:
    return [Let(value, formula), Show(f.STRING, value)]


_if_finite = If(
    is_finite(value),
    Show(f.NUMBER_FIELD, value),
    [Check(False, f.NAMES.not_a_number, "A number is NaN or infinite"), Let(value, None)],
)


def _short_real(exponent_bits: int) -> Nodes:
    """Mantissa / 100 times ten to a signed exponent, in two bytes."""
    packed, half = little_endian(raw), 1 << exponent_bits - 1
    exponent = (packed.bits(16 - exponent_bits, exponent_bits) + half) % (2 * half) - half
    return _number(2, times_ten_to(packed.bits(0, 16 - exponent_bits), exponent - 2))


def _m_single(data: Expr) -> Expr:
    mantissa = big_endian(cut(data, 0, 3)).bits(0, 23)
    return times_ten_to(where(byte(data, 0) < 128, mantissa, 0 - mantissa), byte(data, 3) - 127)


def _date_time() -> Nodes:
    second, minute, hour, day, month, year = (byte(raw, at) for at in range(2, 8))
    millisecond = word(raw, 0, "little")
    days = dict(enumerate((31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31), 1))
    is_leap_day = (month == 2) & (day == 29) & (year % 4 == 0) & ~year.among(100, 200)
    is_date = day.between(1, lookup(days, month, 0)) | is_leap_day
    is_time = (hour < 24) & (minute < 60) & (second < 60) & (millisecond < 1000)
    date = text(2000 + year, "-", padded(month, 2), "-", padded(day, 2))
    time = text(padded(hour, 2), ":", padded(minute, 2), ":", padded(second, 2))
    return [
        Data(None, 8, raw),
        If(
            is_date & is_time,
            _text(text(date, "T", time, ".", padded(millisecond, 3))),
            [Check(False, f.BAD_DATE, spaced_hex(raw), " is no date"), Let(value, None)],
        ),
    ]


LAYOUT = Layout(
    "scalar",
    Switch(
        kind,
        {
            SINGLE: [Data(None, 4, raw), Let(value, ieee_float(reverse(raw))), _if_finite],
            WORD: _number(2, little_endian(raw)),
            DWORD: _number(4, little_endian(raw)),
            BYTE: _number(1, little_endian(raw)),
            SHORTINT: _number(1, signed(raw)),
            INTEGER: _number(2, signed(reverse(raw))),
            L_SINGLE: _short_real(6),
            S_SINGLE: _short_real(5),
            # The specification's examples hold only high byte first, against its text.
            M_SINGLE: [
                _number(4, _m_single(raw)),
                Show(f.ALTERNATIVE, text("low byte first: ", _m_single(reverse(raw)))),
            ],
            STRING: [read_string, _text(cp1251(raw))],
            UNICODE: [_terminated(wide_end(FRAME, HERE), 2), _text(utf16(raw))],
            (ASCII_INTEGER, ASCII_REAL): [read_ascii_number, _if_finite],
            DATE_TIME: _date_time(),
        },
        [Data(None, 3, raw), _text(dotted(reverse(raw)))],
    ),
    takes=[kind],
    gives=value,
)
