"""Which type an OWEN value has. A hash does not fix that, and neither does the length.

Every candidate that fits is read. The likeliest is shown, as guessed if another disagrees.
"""

from dissectors.language import (
    BOOL,
    BYTES,
    LIST,
    Append,
    Expr,
    If,
    Layout,
    Let,
    Nodes,
    Operand,
    Repeat,
    Use,
    byte,
    count,
    cut,
    escaped,
    hex_digits,
    is_believable,
    is_finite,
    item,
    join,
    lookup,
    magnitude,
    new_list,
    size,
    var,
)
from dissectors.protocols.owen import types
from dissectors.protocols.owen.formats import value
from dissectors.protocols.owen.types import INDEX_UNKNOWN

data, options, relatives = var("data", BYTES), var("options", BYTES), var("relatives", BYTES)
indexing, candidate, position = var("indexing"), var("candidate"), var("position")
guessed = var("guessed", BOOL)
readings, unlikely = var("readings", LIST), var("unlikely", LIST)
"""Each has a candidate and its value, then the next candidate and its value, and so on."""

_ANYTHING = types.candidates(
    "F32+T F32 F24 U8 U16 F24+I F24+T U8+I U16+I F32+I F32+T+I U24 U32 U32+I "
    "I8 I16 I32 I8+I I16+I I32+I STR STR+I SDOT SDOT+I DOT0 DOT0+I"
)
_HEX = types.CODES["HEX"]


def _relatives(code: int) -> bytes:
    """The same type with and without an index; for a float, in both lengths."""
    is_float = types.TYPES[code // 4].form == types.FLOAT
    bases = types.candidates("F24 F32") if is_float else [code & ~3]
    return bytes(base | code & 2 | indexed for base in bases for indexed in (0, 1))


_RELATIVES = {code: _relatives(code) for code in types.CODES.values()}


def candidate_at(place: Expr | int) -> Expr:
    return item(readings, 2 * place)


def value_at(place: Expr | int) -> Expr:
    return item(readings, 2 * place + 1)


_form = types.form_of(candidate)
_value_length = size(data) - types.modifier_bytes(candidate)
_fits = ((indexing == INDEX_UNKNOWN) | (indexing == candidate % 2)) & _value_length.between(
    types.shortest(candidate), types.longest(candidate)
)
_interpret = Use("interpret", candidate, cut(data, 0, _value_length), into=value)

# Fixed point read as a float comes out tiny, and a float read as fixed point has more than the
# three decimals that a device stores.
_is_likely = ((_form != types.FLOAT) | (value == 0) | magnitude(value).between(1e-7, 1e12)) & (
    ~_form.among(types.FIXED, types.FIXED_BCD) | (byte(data, 0).bits(4, 3) <= 3)
)
_is_garbled = (_form == types.STRING) & (escaped(value) != value)

LAYOUT = Layout(
    "readings",
    Let(readings, new_list()),
    Let(unlikely, new_list()),
    Repeat(
        Let(candidate, byte(options, position)),
        If(
            _fits,
            [
                _interpret,
                If(
                    (value != None) & ~_is_garbled,
                    If(
                        _is_likely,
                        [Append(readings, candidate), Append(readings, value)],
                        [Append(unlikely, candidate), Append(unlikely, value)],
                    ),
                ),
            ],
        ),
        times=size(options),
        index=position,
    ),
    Repeat(Append(readings, item(unlikely, position)), times=count(unlikely), index=position),
    takes=[options, data, indexing],
    gives=readings,
)


def _read_as(candidates: Operand) -> Use:
    return Use("readings", candidates, data, indexing, into=readings)


_search: Nodes = [
    _read_as(options),
    If(
        count(readings) == 0,
        [
            Let(relatives, b""),
            Repeat(
                Let(relatives, join(relatives, lookup(_RELATIVES, byte(options, position), b""))),
                times=size(options),
                index=position,
            ),
            _read_as(relatives),
            Let(guessed, indexing == INDEX_UNKNOWN),
        ],
    ),
    If(count(readings) == 0, [_read_as(_ANYTHING), Let(guessed, True)]),
    If(count(readings) == 0, [Append(readings, _HEX), Append(readings, hex_digits(data))]),
    Let(candidate, candidate_at(0)),
    Let(value, value_at(0)),
]

# Another model may give the same name another type, or an index that a write does not announce.
_is_suspect = ((_form == types.FLOAT) & ~is_believable(value) & is_finite(value)) | (
    (indexing == INDEX_UNKNOWN) & (_form == types.FIXED) & (_value_length > 3)
)

CHOOSE: Nodes = [
    Let(guessed, False),
    Let(candidate, byte(options, 0)),
    Let(value, None),
    If((size(options) == 1) & _fits, _interpret),
    If(value == None, _search, Let(readings, new_list())),
    If(_is_suspect, Let(guessed, True)),
]
"""From `options`, `data` and `indexing`: sets `candidate`, `value` and `guessed`, and `readings`
to all that fit, this one first, unless there was only one to try."""
