"""DiBUS variables: a name or an index, a type that may nest, and the values.

A type is read once, ahead of the values, into a list: its code, 1 if some part of it is
unsettled, then the types of its elements or fields.
"""

from dissectors.language import (
    ANY,
    BOOL,
    BYTES,
    FRAME,
    HERE,
    INT,
    LEFT,
    LIST,
    TEXT,
    Append,
    Check,
    Data,
    Expr,
    Field,
    Function,
    Group,
    If,
    Int,
    Layout,
    Let,
    Nodes,
    Reading,
    Repeat,
    Say,
    Show,
    Switch,
    Use,
    Variable,
    big_endian,
    byte,
    byte_list,
    count,
    cp1251,
    cut,
    decimal_number,
    escaped,
    find,
    first_of,
    ieee_float,
    is_finite,
    item,
    lookup,
    new_list,
    only,
    padded,
    profile_says,
    reverse,
    shown,
    signed,
    size,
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

BYTE, S_SINGLE, ARRAY, FRAGMENT, M_SINGLE, RECORD = 1, 15, 17, 19, 27, 125
_NAME_CHARACTERS = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

code, kind, unsettled, n, index = map(var, ("code", "kind", "unsettled", "n", "index"))
first, times = var("first"), var("times")
has_value = var("has_value", BOOL)
raw, name, suffix = var("raw", BYTES), var("name", TEXT), var("suffix", TEXT)
described, part, rows = var("described", LIST), var("part", LIST), var("rows", LIST)
value = var("value", ANY)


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

_is_whole = Function(
    "dibus_is_whole",
    (ANY,),
    BOOL,
    lambda value: value is not None and 0 <= value < 2**31 and value % 1 == 0,
    "function(value) return value ~= NULL and value >= 0 and value < 2 ^ 31 and value % 1 == 0 end",
    ((3, True), (-1, False), (1.5, False), (None, False)),
)
_whole = Function("dibus_whole", (ANY,), INT, "int({0})", "math.floor({0})", ((3.0, 3),))


def _kind_of(type_code: Expr) -> Expr:
    return type_code - 1 + type_code % 2


def _terminated(end: Expr, width: int) -> Nodes:
    return [
        Let(n, end),
        Data(None, where(n < 0, LEFT + 1, n + width - HERE), raw),
        Let(raw, cut(raw, 0, -width)),
    ]


_string = _terminated(find(FRAME, b"\0", HERE), 1)


def _number(length: int, formula: Expr) -> Nodes:
    return [Data(None, length, raw), Let(value, formula), Show(f.NUMBER_FIELD, value)]


def _text(formula: Expr) -> Nodes:
    return [Let(value, formula), Show(f.STRING, value)]


def _short_real(exponent_bits: int) -> Nodes:
    """Mantissa / 100 times ten to a signed exponent, in two bytes."""
    packed, half = word(raw, 0, "little"), 1 << exponent_bits - 1
    exponent = (packed.bits(16 - exponent_bits, exponent_bits) + half) % (2 * half) - half
    return _number(2, times_ten_to(packed.bits(0, 16 - exponent_bits), exponent - 2))


def _m_single(data: Expr) -> Expr:
    mantissa = big_endian(cut(data, 0, 3)).bits(0, 23)
    return times_ten_to(where(byte(data, 0) < 128, mantissa, 0 - mantissa), byte(data, 3) - 127)


_finite_or_none = If(
    ~is_finite(value),
    [Check(False, f.NAMES.not_a_number, "A number is NaN or infinite"), Let(value, None)],
)

_ascii_number: Nodes = [
    _string,
    Let(value, decimal_number(cp1251(raw))),
    Check(value != None, f.NAMES.malformed, shown(cp1251(raw), 0), " is no number", stop=True),
]

_date_time = text(
    2000 + byte(raw, 7),
    *(
        each
        for mark, at in zip("--T::", (6, 5, 4, 3, 2), strict=True)
        for each in (mark, padded(byte(raw, at), 2))
    ),
    ".",
    padded(word(raw, 0, "little"), 3),
)


def _ascii_count(field: Field, into: Variable) -> Nodes:
    return [
        _ascii_number,
        Check(_is_whole(value), f.NAMES.malformed, value, " is no count", stop=True),
        Let(into, _whole(value)),
        Show(field, into),
    ]


def _elements(*body: Nodes, times: Expr | None = None) -> Nodes:
    return [
        Let(rows, new_list()),
        Repeat(body, Append(rows, value), times=times, index=index),
        Let(value, rows),
    ]


_element = Use("element", item(described, 2), into=value)

_fragment: Nodes = [
    If(
        code == FRAGMENT,
        [Int(f.FIRST_ELEMENT, 2, first, "little"), Int(f.ELEMENT_COUNT, 2, times, "little")],
        [_ascii_count(f.FIRST_ELEMENT, first), _ascii_count(f.ELEMENT_COUNT, times)],
    ),
    Group("Fragment", _elements(_element, times=times)),
]

_inner_type: Nodes = [
    Int(f.ELEMENT_TYPE, 1, n),
    Check(_kind_of(n).among(*f.KINDS), f.NAMES.malformed, "Unknown element type ", n, stop=True),
    Use("type", n, into=part),
    Append(rows, part),
    If(item(part, 1) == 1, Let(unsettled, 1)),
]

_type = Layout(
    "type",
    Let(kind, _kind_of(code)),
    Let(unsettled, where(kind.among(S_SINGLE, M_SINGLE), 1, 0)),
    Let(rows, new_list()),
    Switch(
        kind,
        {
            (ARRAY, FRAGMENT): _inner_type,
            RECORD: [
                Int(f.FIELD_COUNT, 1, times),
                Check(times > 0, f.NAMES.malformed, "A record has no fields", stop=True),
                Repeat(
                    _inner_type,
                    # The specification does not say where a field's own type description goes.
                    If(count(part) > 2, Let(unsettled, 1)),
                    times=times,
                ),
            ],
        },
    ),
    Let(described, new_list()),
    Append(described, code),
    Append(described, unsettled),
    Repeat(Append(described, item(rows, index)), times=count(rows), index=index),
    takes=[code],
    gives=described,
)

_one_element = Layout(
    "element",
    Let(code, item(described, 0)),
    Switch(
        _kind_of(code),
        {
            BYTE: _number(1, byte(raw, 0)),
            5: _number(2, word(raw, 0, "little")),
            25: [_number(4, ieee_float(reverse(raw))), _finite_or_none],
            11: _number(4, big_endian(reverse(raw))),
            7: _number(1, signed(raw)),
            9: _number(2, signed(reverse(raw))),
            13: _short_real(6),
            S_SINGLE: _short_real(5),
            M_SINGLE: [
                _number(4, _m_single(raw)),
                Show(f.ALTERNATIVE, text("low byte first: ", _m_single(reverse(raw)))),
            ],
            3: [_string, _text(cp1251(raw))],
            29: [_terminated(wide_end(FRAME, HERE), 2), _text(utf16(raw))],
            (21, 23): [_ascii_number, Show(f.NUMBER_FIELD, value), _finite_or_none],
            31: [Data(None, 8, raw), _text(_date_time)],
            33: [Data(None, 3, raw), _text(dotted(reverse(raw)))],
            ARRAY: Group("Array", _elements(_element)),
            FRAGMENT: _fragment,
        },
        Group(
            "Record",
            _elements(
                Use("element", item(described, index + 2), into=value), times=count(described) - 2
            ),
        ),
    ),
    takes=[described],
    gives=value,
)

_identifier = If(
    code % 2 == 1,
    [Int(f.INDEX, 1, n), Let(name, text(lookup(f.KINDS, kind, ""), " ", n))],
    [
        _string,
        Let(name, escaped(cp1251(raw))),
        Show(f.NAME, name),
        Check(size(raw).between(1, 15) & only(raw, _NAME_CHARACTERS), f.BAD_NAME),
    ],
)

_holds_floats = (LEFT > 0) & (LEFT % 4 == 0)
_singles = _elements(_number(4, ieee_float(reverse(raw))), _finite_or_none)
_bytes = If(
    _holds_floats & profile_says(name, "floats", False),
    [_singles, If(count(rows) == 1, Let(value, item(rows, 0)))],
    [
        Let(times, where(_holds_floats, where(LEFT > 32, 8, LEFT // 4), 0)),
        Data(None, LEFT, raw),
        Let(value, where(size(raw) == 1, byte(raw, 0), byte_list(raw))),
        If(
            times > 0,
            [
                Let(rows, new_list()),
                Repeat(
                    Append(rows, ieee_float(reverse(cut(raw, 4 * index, 4 * index + 4)))),
                    times=times,
                    index=index,
                ),
                Show(f.ALTERNATIVE, text("as single: ", rows)),
            ],
        ),
    ],
)

_variable = Layout(
    "variable",
    Let(kind, _kind_of(code)),
    If(
        kind.among(*f.KINDS),
        [
            _identifier,
            If(
                has_value,
                [
                    Use("type", code, into=described),
                    Let(suffix, ""),
                    Group(
                        "",
                        first_of(
                            (kind == BYTE, _bytes),
                            (kind == FRAGMENT, [_fragment, Let(suffix, text(" from ", first))]),
                            otherwise=Use("element", described, into=value),
                        ),
                    ),
                    Reading(
                        name,
                        value,
                        guessed=item(described, 1) == 1,
                        suffix=suffix,
                        digits=where(kind == 23, 15, 7),
                    ),
                ],
                [
                    Say(" ", profile_says(name, "name", name)),
                    # A master that wants part of an array has to say which part, somehow.
                    If(kind.among(ARRAY, FRAGMENT, RECORD), Data(None, LEFT)),
                ],
            ),
        ],
        [
            Data(None, LEFT, raw),
            Say(" ", spaced_hex(raw)),
            Check(False, f.UNKNOWN_TYPE, "Unknown data type ", code),
        ],
    ),
    takes=[code, has_value],
)

LAYOUTS = (_variable, _type, _one_element)
