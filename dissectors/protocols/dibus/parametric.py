"""The DiBUS parametric protocol: `name[:attribute]=value;` lists and dumps, perhaps fragmented."""

from dissectors.language import (
    ANY,
    BYTES,
    FRAME,
    HERE,
    LEFT,
    TEXT,
    Check,
    Data,
    Field,
    Group,
    If,
    Int,
    Layout,
    Let,
    Nodes,
    Operand,
    Reading,
    Repeat,
    Say,
    Show,
    byte,
    cp1251,
    cut,
    decimal_number,
    escaped,
    find,
    first_of,
    only,
    size,
    spaced_hex,
    var,
    where,
)
from dissectors.protocols.dibus import names as f

_PADDING = b"\0\r\n "

fragment, block_type, start, end = map(var, ("fragment", "block_type", "start", "end"))
equals, colon, position, asked = map(var, ("equals", "colon", "position", "asked"))
raw, stated = var("raw", BYTES), var("stated", BYTES)
name, number = var("name", TEXT), var("number", ANY)

_is_number = number != None


def _asks(*what: Operand) -> Nodes:
    return [Say(where(asked > 0, ", ", " "), *what), Let(asked, asked + 1)]


def _counted(field: Field, after: int) -> Nodes:
    return [
        Let(number, decimal_number(cp1251(cut(stated, after)))),
        If(_is_number, Show(field, number)),
    ]


# A number with leading zeros is an identifier, such as a serial number, and stays text.
_keeps_zeros = (byte(stated, 0) == ord("0")) & byte(stated, 1).between(ord("0"), ord("9"))
# A later fragment may begin in the middle of a name.
_may_be_cut = (fragment > 1) & (position == 0)

_meaning = first_of(
    (stated == b"??", _asks(name)),
    (stated == b"??##", _asks("fragment count of ", name)),
    (
        cut(stated, 0, 3) == b"??#",
        [
            _counted(f.FRAGMENT_WANTED, 3),
            _asks("fragment ", escaped(cp1251(cut(stated, 3))), " of ", name),
        ],
    ),
    (
        stated == b"@@",
        [
            Reading(name, None, label="not available"),
            Check(False, f.NO_VALUE, name, " is not available"),
        ],
    ),
    (
        cut(stated, 0, 2) == b"##",
        [_counted(f.FRAGMENT_COUNT, 2), Reading(name, number, suffix=" fragments", key="##")],
    ),
    otherwise=[
        Let(number, decimal_number(cp1251(stated))),
        Reading(
            name,
            where(_is_number & ~_keeps_zeros, number, cp1251(stated)),
            guessed=_may_be_cut,
            digits=15,
        ),
    ],
)

_parameter = Group(
    "Parameter",
    Group(
        "",
        Let(colon, find(cut(raw, 0, equals), b":", 0)),
        Let(name, escaped(cp1251(cut(raw, 0, equals)))),
        Data(f.PARAMETER, where(colon < 0, equals, colon), decode=cp1251),
        If(colon >= 0, [Data(None, 1), Data(f.ATTRIBUTE, equals - colon - 1, decode=cp1251)]),
        Data(None, 1),
        Data(None, size(raw) - equals - 1, stated),
        Show(f.PARAMETER_VALUE, cp1251(stated)),
    ),
    _meaning,
    caption=name,
)

_parameters = Repeat(
    Let(end, find(FRAME, b";", HERE)),
    Let(end, where((end < 0) | (end >= HERE + LEFT), HERE + LEFT, end)),
    Let(raw, cut(FRAME, HERE, end)),
    Let(equals, find(raw, b"=", 0)),
    If(
        # Only a fragment may end in the middle of a value.
        (equals > 0) & ((fragment == 0) | (size(raw) < LEFT)),
        _parameter,
        [
            Data(f.STRING, size(raw), decode=cp1251),
            Check((fragment > 0) | only(raw, _PADDING), f.NAMES.malformed, "Not name=value"),
        ],
    ),
    If(LEFT > 0, Data(None, 1)),
    index=position,
)

LAYOUT = Layout(
    "parametric",
    Int(f.FRAGMENT, 1, fragment),
    Int(f.BLOCK_TYPE, 1, block_type),
    Check(block_type <= 1, f.UNKNOWN_TYPE, "Unknown block type ", block_type),
    If(fragment > 0, Say(" fragment ", fragment)),
    Let(start, HERE),
    Let(asked, 0),
    If(
        block_type == 0,
        _parameters,
        [Data(None, LEFT, raw), Say(" dump of ", size(raw), " bytes: ", spaced_hex(raw))],
    ),
    Show(f.BLOCK, cut(FRAME, start, HERE)),
)
