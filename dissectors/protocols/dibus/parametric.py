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
    Expr,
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
    find,
    first_of,
    only,
    size,
    spaced_hex,
    text,
    var,
    where,
)
from dissectors.protocols.dibus import names as f
from dissectors.protocols.dibus.variables import name_in, owner

_PADDING = b"\0\r\n "
_DIGITS = b"0123456789"
_NAMES_IN_SUMMARY = 8
_EXACT_DIGITS = 15

fragment, block_type, start, end = map(var, ("fragment", "block_type", "start", "end"))
equals, colon, position, asked = map(var, ("equals", "colon", "position", "asked"))
raw, stated = var("raw", BYTES), var("stated", BYTES)
name, number = var("name", TEXT), var("number", ANY)


def _asks(*what: Operand) -> Nodes:
    return [
        If(asked < _NAMES_IN_SUMMARY, Say(where(asked > 0, ", ", " "), *what)),
        If(asked == _NAMES_IN_SUMMARY, Say(", …")),
        Let(asked, asked + 1),
    ]


def _numbered(prefix: bytes) -> Expr:
    """The value is this prefix and one to three digits."""
    digits = cut(stated, len(prefix))
    has_prefix = cut(stated, 0, len(prefix)) == prefix
    return has_prefix & size(digits).between(1, 3) & only(digits, _DIGITS)


def _number_after(prefix: bytes, field: Field) -> Nodes:
    return [Let(number, decimal_number(cp1251(cut(stated, len(prefix))))), Show(field, number)]


# Leading zeros, or more digits than a float holds, mark an identifier such as a serial number.
_is_identifier = ((byte(stated, 0) == ord("0")) & byte(stated, 1).between(ord("0"), ord("9"))) | (
    (size(stated) > _EXACT_DIGITS) & only(stated, _DIGITS)
)
# A later fragment may begin in the middle of a name.
_may_be_cut = (fragment > 1) & (position == 0)

_meaning = first_of(
    (stated == b"??", _asks(name)),
    (stated == b"??#", _asks("dump of ", name)),
    (stated == b"??##", _asks("fragment count of ", name)),
    (
        _numbered(b"??#"),
        [_number_after(b"??#", f.FRAGMENT_WANTED), _asks("fragment ", number, " of ", name)],
    ),
    (
        stated == b"@@",
        [
            Reading(name, None, key=owner, suffix=owner, label="not available"),
            Check(False, f.NO_VALUE, name, " is not available"),
        ],
    ),
    (
        _numbered(b"##"),
        [
            _number_after(b"##", f.FRAGMENT_COUNT),
            Reading(name, number, key="##", suffix=text(" fragments", owner)),
        ],
    ),
    otherwise=[
        Let(number, decimal_number(cp1251(stated))),
        Reading(
            name,
            where((number != None) & ~_is_identifier, number, cp1251(stated)),
            key=owner,
            suffix=owner,
            guessed=_may_be_cut,
            digits=_EXACT_DIGITS,
        ),
    ],
)

_parameter = Group(
    "Parameter",
    Group(
        "",
        Let(colon, find(cut(raw, 0, equals), b":", 0)),
        Let(name, name_in(cut(raw, 0, equals))),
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
    If(fragment > 0, Say(", fragment ", fragment)),
    Let(start, HERE),
    Let(asked, 0),
    If(
        block_type == 0,
        _parameters,
        [Data(None, LEFT, raw), Say(", dump of ", size(raw), " bytes: ", spaced_hex(raw))],
    ),
    Show(f.BLOCK, cut(FRAME, start, HERE)),
    takes=[owner],
)
