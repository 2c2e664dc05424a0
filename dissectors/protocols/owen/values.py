"""Which type an OWEN value has, and what it is then.

A hash does not fix the type, and neither does the length. Every candidate that fits is read; the
first believable one is shown, as guessed if another gives something else.
"""

from dissectors.language import (
    ANY,
    BOOL,
    BYTES,
    FRAME,
    HERE,
    LEFT,
    LIST,
    REQUEST,
    TEXT,
    Append,
    Check,
    Data,
    Expr,
    Function,
    Group,
    If,
    Int,
    Layout,
    Let,
    Nodes,
    Reading,
    Repeat,
    Show,
    Switch,
    Use,
    bcd,
    big_endian,
    byte,
    count,
    cp1251,
    cut,
    first_of,
    hex_digits,
    ieee_float,
    is_believable,
    item,
    join,
    lookup,
    new_list,
    profile_says,
    reverse,
    shown,
    signed,
    size,
    text,
    times_ten_to,
    var,
    where,
    word,
)
from dissectors.protocols.owen import dictionary, types
from dissectors.protocols.owen import names as f

INDEX_UNKNOWN, NO_INDEX, WITH_INDEX = -1, 0, 1

_ANYTHING = types.candidates(
    "F32+T F32 F24 U8 U16 F24+I U8+I U16+I F32+I F32+T+I U24 U32 SDOT DOT0 STR"
)

code, candidate, indexing, n, block, chosen = map(
    var, ("code", "candidate", "indexing", "n", "block", "chosen")
)
raw, options, data = var("raw", BYTES), var("options", BYTES), var("data", BYTES)
name, key, words, suffix = (var(each, TEXT) for each in ("name", "key", "words", "suffix"))
strict, guessed = var("strict", BOOL), var("guessed", BOOL)
value, fitting, doubtful = var("value", ANY), var("fitting", LIST), var("doubtful", LIST)


def _of_type(attribute: str, of: Expr = candidate) -> Expr:
    table = {number: getattr(each, attribute) for number, each in enumerate(types.TYPES)}
    return lookup(table, of // 4, table[0])


def _modifier_bytes(of: Expr) -> Expr:
    return 2 * of.bits(0) + 2 * of.bits(1)


without_first_nibble = Function(
    "owen_without_first_nibble",
    (BYTES,),
    BYTES,
    lambda data: bytes([data[0] & 15]) + data[1:] if data else data,
    'function(data) return #data > 0 and string.char(data:byte(1) % 16) .. data:sub(2) or "" end',
    ((b"\xa4\x0e", b"\x04\x0e"), (b"", b"")),
)

_head = byte(raw, 0) // 16


def _fixed_point(mantissa: Expr) -> Expr:
    number = times_ten_to(where(_head >= 8, 0 - mantissa, mantissa), 0 - _head % 8)
    return where(mantissa < 0, None, where(_head == 0, mantissa, number))


_blocks, _lowest = byte(raw, size(raw) - 1) // 16, byte(raw, size(raw) - 1) % 16
_CLOCK_UNITS = dict(enumerate(("cs", "s", "min", "h", "d", "months", "years")))
_CENTISECONDS = dict(enumerate((1, 100, 6000, 360_000, 8_640_000)))
_top_width = size(raw) - _blocks
_unit = _lowest + _blocks - 1 - block
_block_bytes = where(
    block == 0, cut(raw, 0, _top_width), cut(raw, _top_width + block - 1, _top_width + block)
)

# Up to days it is a number of seconds. Months and years have no fixed length, and stay text.
_clock: Nodes = If(
    (_blocks >= 1) & (_lowest + _blocks <= 7) & _top_width.between(1, 3),
    [
        Let(words, ""),
        Let(chosen, 0),
        Let(strict, True),
        Repeat(
            Let(
                n,
                where(
                    _of_type("form") == types.CLOCK_BCD, bcd(_block_bytes), big_endian(_block_bytes)
                ),
            ),
            Let(strict, strict & (n >= 0)),
            Let(
                words,
                text(words, where(block > 0, " ", ""), n, " ", lookup(_CLOCK_UNITS, _unit, "")),
            ),
            Let(chosen, chosen + n * lookup(_CENTISECONDS, _unit, 0)),
            times=_blocks,
            index=block,
        ),
        Let(
            value,
            where(strict, where(_lowest + _blocks > 5, words, times_ten_to(chosen, -2)), None),
        ),
    ],
    Let(value, None),
)

_interpret = Layout(
    "interpret",
    Let(raw, cut(data, 0, size(data) - _modifier_bytes(candidate))),
    Switch(
        _of_type("form"),
        {
            types.FLOAT: Let(value, ieee_float(cut(join(raw, b"\0"), 0, 4))),
            types.UNSIGNED: Let(value, big_endian(raw)),
            types.STRING: Let(value, cp1251(reverse(raw))),
            types.SIGNED: Let(value, signed(raw)),
            types.FIXED: Let(value, _fixed_point(big_endian(without_first_nibble(raw)))),
            types.FIXED_BCD: Let(value, _fixed_point(bcd(without_first_nibble(raw)))),
            # A first nibble that is no digit is a minus sign.
            types.BCD: [
                Let(n, bcd(where(_head > 9, without_first_nibble(raw), raw))),
                Let(chosen, where(_head > 9, 0 - n, n)),
                Let(
                    value,
                    where(
                        n < 0,
                        None,
                        where(
                            _of_type("decimals") > 0,
                            times_ten_to(chosen, 0 - _of_type("decimals")),
                            chosen,
                        ),
                    ),
                ),
            ],
        },
        _clock,
    ),
    takes=[candidate, data],
    gives=value,
)

_length = size(data) - _modifier_bytes(candidate)
_length_fits = _length.between(_of_type("shortest"), _of_type("longest"))
_length_could_fit = where(
    _of_type("form") == types.FLOAT,
    _length.between(3, 4),
    where(_of_type("form") <= types.SIGNED, _length.between(1, 4), _length_fits),
)

# Each entry of the result is a candidate and its value. The believable ones come first.
_fitting = Layout(
    "fitting",
    Let(fitting, new_list()),
    Let(doubtful, new_list()),
    Repeat(
        Let(candidate, byte(options, n)),
        If(
            ~strict & (indexing != INDEX_UNKNOWN),
            Let(candidate, candidate - candidate % 2 + indexing),
        ),
        If(
            ((indexing == INDEX_UNKNOWN) | (indexing == candidate % 2))
            & where(strict, _length_fits, _length_could_fit),
            [
                Use("interpret", candidate, data, into=value),
                first_of(
                    (value == None, []),
                    (
                        (_of_type("form") != types.FLOAT) | is_believable(value),
                        [Append(fitting, candidate), Append(fitting, value)],
                    ),
                    otherwise=[Append(doubtful, candidate), Append(doubtful, value)],
                ),
            ],
        ),
        times=size(options),
        index=n,
    ),
    Repeat(Append(fitting, item(doubtful, n)), times=count(doubtful), index=n),
    takes=[options, data, indexing, strict],
    gives=fitting,
)

_choose: Nodes = [
    Use("fitting", options, data, indexing, True, into=fitting),
    Let(guessed, False),
    If(
        count(fitting) == 0,
        [
            Use("fitting", options, data, indexing, False, into=fitting),
            Let(guessed, indexing == INDEX_UNKNOWN),
        ],
    ),
    If(
        count(fitting) == 0,
        [Use("fitting", _ANYTHING, data, indexing, True, into=fitting), Let(guessed, True)],
    ),
    If(
        count(fitting) == 0,
        [Append(fitting, types.CODES["UINT"]), Append(fitting, big_endian(data))],
    ),
    Let(chosen, item(fitting, 0)),
    Let(value, item(fitting, 1)),
]

# An exception has F for its first nibble, and a length or size that no value of the type has.
# Gives how many bytes of the data its code takes, or 0.
_without_index = size(data) - where((indexing == WITH_INDEX) & (size(data) > 2), 2, 0)
_exception_length = Layout(
    "exception_length",
    Let(chosen, where(size(options) > 0, _without_index, 0)),
    Repeat(
        Let(candidate, byte(options, n)),
        Let(block, _without_index - where(_without_index > 2, 2 * candidate.bits(1), 0)),
        Switch(
            _of_type("form"),
            {
                types.FLOAT: Let(strict, (block < 3) | (byte(data, 0) == 0xF0)),
                types.UNSIGNED: Let(
                    strict,
                    (block >= 4) & (_of_type("longest") <= 4) | (block < _of_type("shortest")),
                ),
                types.SIGNED: Let(
                    strict,
                    (block > _of_type("longest")) & (block >= 4) | (block < _of_type("shortest")),
                ),
                (types.FIXED, types.FIXED_BCD): Let(strict, (block == 1) | (byte(data, 0) == 0xF0)),
                types.STRING: Let(strict, False),
            },
            Let(
                strict,
                (block == 1)
                | ((block >= 4) & (word(data, 0) == 0xF000) & (bcd(cut(data, 1, block)) < 0)),
            ),
        ),
        Let(chosen, where(strict & (chosen > 0) & (block <= 4), block, 0)),
        times=size(options),
        index=n,
    ),
    takes=[options, data, indexing],
    gives=chosen,
)


def _modifiers(has_time: Expr, has_index: Expr) -> Nodes:
    return [
        If(has_time, Int(f.TIME, 2)),
        Let(suffix, ""),
        If(
            has_index,
            [
                Int(f.INDEX, 2, n),
                Let(suffix, text("[", n, "]")),
                If(
                    indexing == WITH_INDEX,
                    Check(
                        n == word(REQUEST, 4),
                        f.WRONG_INDEX,
                        "Index ",
                        word(REQUEST, 4),
                        " was asked for",
                    ),
                ),
            ],
        ),
    ]


_exception_name = lookup(f.EXCEPTIONS, block, "unknown code")
_exception: Nodes = [
    Data(f.DATA, chosen, raw),
    Let(block, big_endian(without_first_nibble(raw))),
    Show(f.EXCEPTION_CODE, block),
    Check(False, f.EXCEPTION, "Exception ", hex_digits(raw), ": ", _exception_name),
    _modifiers(LEFT > where(indexing == WITH_INDEX, 2, 0), LEFT > 0),
    Reading(name, None, key=key, suffix=suffix, label=_exception_name),
]

_MEANINGS = {**dictionary.MEANINGS, dictionary.N_ERR: f.NETWORK_ERRORS}
_TYPE_NAMES = {number: name for name, number in types.CODES.items()}
_other = item(fitting, 2 * n + 3)
_is_clock = _of_type("form", chosen).among(types.CLOCK, types.CLOCK_BCD)

_value: Nodes = [
    _choose,
    Group(
        "",
        Data(f.DATA, LEFT - _modifier_bytes(chosen), raw),
        Show(f.TYPE, lookup(_TYPE_NAMES, chosen, "")),
        Repeat(
            If(
                (_other != value) | (item(fitting, 2 * n + 2) % 2 != chosen % 2),
                [
                    Let(guessed, True),
                    Show(
                        f.ALTERNATIVE,
                        text(
                            "as ",
                            lookup(_TYPE_NAMES, item(fitting, 2 * n + 2), ""),
                            ": ",
                            shown(_other, 7),
                        ),
                    ),
                ],
            ),
            times=count(fitting) // 2 - 1,
            index=n,
        ),
        If(
            guessed & (size(data) == 1) & (byte(data, 0) >= 0xF0),
            Show(
                f.ALTERNATIVE,
                text("as exception: ", lookup(f.EXCEPTIONS, byte(data, 0) % 16, "unknown code")),
            ),
        ),
        _modifiers(chosen.bits(1) == 1, chosen.bits(0) == 1),
    ),
    Reading(
        name,
        value,
        key=key,
        suffix=suffix,
        guessed=guessed,
        unit=where(
            _is_clock & (byte(raw, size(raw) - 1) % 16 + _blocks <= 5),
            "s",
            lookup(dictionary.UNITS, code, ""),
        ),
        label=where(code.among(*_MEANINGS), lookup(lookup(_MEANINGS, code, {}), value, ""), ""),
        digits=where(_of_type("form", chosen) == types.FLOAT, 2 * size(raw) - 1, 15),
    ),
]

_VALUE = Layout(
    "value",
    Let(data, cut(FRAME, HERE, HERE + LEFT)),
    Let(options, profile_says(key, "candidates", lookup(dictionary.CANDIDATES, code, b""))),
    Let(chosen, 0),
    If(byte(data, 0) >= 0xF0, Use("exception_length", options, data, indexing, into=chosen)),
    If(chosen > 0, _exception, _value),
    takes=[code, name, key, indexing],
)

LAYOUTS = (_VALUE, _fitting, _interpret, _exception_length)
