"""A DiBUS packet: the header, the body by packet type, and redirects that hold whole packets."""

from dissectors.language import (
    BOOL,
    BYTES,
    FRAME,
    HERE,
    IS_RESPONSE,
    LEFT,
    REQUEST,
    TEXT,
    Check,
    Data,
    Expr,
    Group,
    If,
    Int,
    Layout,
    Let,
    Nodes,
    Say,
    Show,
    Switch,
    Use,
    Window,
    byte,
    checksum,
    cut,
    lookup,
    size,
    spaced_hex,
    text,
    var,
)
from dissectors.protocols.dibus import names as f
from dissectors.protocols.dibus.wire import HEADER, dotted, header_holds, is_intact, xor32

_REPLIES = {0: (1,), 2: (1,), 3: (1,), 4: (1, 5), 6: (7,), 8: (1,), 9: (1, 9), 10: (7, 9), 12: (1,)}
_ERROR, _REDIRECT = 3, 9
_TEMPLATES = {
    "0.0.0": "any unregistered device",
    "255.255.255": "every device",
    "1.1.1": "the master",
}

outermost = var("outermost", BOOL)
recipient, sender = var("recipient", TEXT), var("sender", TEXT)
packet_type, data_type, length = var("packet_type"), var("data_type"), var("length")
number, body = var("number"), var("body", BYTES)


def _type_name(code: Expr) -> Expr:
    return lookup(f.PACKET_TYPES, code, text("Packet type ", code))


_asked = byte(REQUEST, 6)
_reply_suits = (
    (packet_type == _ERROR)
    | ~_asked.among(*_REPLIES)
    | (_asked * 256 + packet_type).among(
        *(request * 256 + reply for request, replies in _REPLIES.items() for reply in replies)
    )
)

_header = Group(
    "Header",
    Data(f.RECIPIENT, 3, recipient, dotted),
    If(recipient.among(*_TEMPLATES), Show(f.TEMPLATE, lookup(_TEMPLATES, recipient, ""))),
    Data(f.SENDER, 3, sender, dotted),
    Check(~sender.among("0.0.0", "255.255.255"), f.TEMPLATE_SENDER),
    Int(f.PACKET_TYPE, 1, packet_type),
    Say(_type_name(packet_type)),
    Check(packet_type.among(*f.PACKET_TYPES), f.UNKNOWN_TYPE, "Unknown packet type ", packet_type),
    If(
        outermost & IS_RESPONSE & (size(REQUEST) > 0),
        Check(
            _reply_suits,
            f.WRONG_REPLY,
            _type_name(packet_type),
            " is no reply to ",
            _type_name(_asked),
        ),
    ),
    If(packet_type == _REDIRECT, Int(f.INTERFACE, 1, data_type), Int(f.DATA_TYPE, 1, data_type)),
    If(packet_type.among(0, 1, 2, 3, 4, 5, 10, 12), Check(data_type == 0, f.RESERVED_SET)),
    Int(f.LENGTH, 2, length, "little"),
    checksum(
        f.HEADER_CHECKSUM,
        4,
        "little",
        xor32(cut(FRAME, HERE - HEADER, HERE - 4)),
        f.NAMES.bad_checksum,
    ),
)

_as_bytes: Nodes = [Data(None, LEFT), If(length > 0, Say(" ", spaced_hex(body)))]

_redirect: Nodes = [
    Say(" via interface ", data_type, ":"),
    If(
        is_intact(body),
        [
            Say(" ", dotted(cut(body, 3, 6)), " > ", dotted(cut(body, 0, 3)), " "),
            Group("Redirected packet", Use("packet", False)),
        ],
        [_as_bytes, Check((length < HEADER) | ~header_holds(body), f.DAMAGED_INSIDE)],
    ),
]

_error_name = lookup(f.ERRORS, number, "unknown code")
_by_type = Switch(
    packet_type,
    {
        (6, 7, 8): If(
            data_type == f.PARAMETRIC,
            Use("parametric"),
            Use("variable", data_type, packet_type != 6),
        ),
        (1, 4, 10, 12): [],
        0: [Int(f.NONCE, 1, number), Say(" ", number)],
        2: [
            Int(f.DELAY, 1, number),
            Say(", delay ", number),
            Check(number >= 2, f.FORBIDDEN_DELAY),
        ],
        _ERROR: [
            Int(f.ERROR_CODE, 1, number),
            Say(" ", number, ": ", _error_name),
            Check(False, f.ERROR_REPLY, "Error ", number, ": ", _error_name),
        ],
        5: [Int(f.WAITING, 2, number, "little"), Say(" of ", number, " bytes")],
        _REDIRECT: _redirect,
    },
    _as_bytes,
)

LAYOUTS = (
    Layout("dibus", Use("packet", True)),
    Layout(
        "packet",
        _header,
        Let(body, cut(FRAME, HERE, HERE + length)),
        If(
            length > 0,
            [
                Group("Data block", Window(length, "Data block", _by_type), Show(f.DATA, body)),
                checksum(f.DATA_CHECKSUM, 4, "little", xor32(body), f.NAMES.bad_checksum),
            ],
            Check(
                ~packet_type.among(0, 2, 3, 5, 6, 7, 8),
                f.NAMES.malformed,
                "This packet type needs data",
            ),
        ),
        takes=[outermost],
    ),
)
