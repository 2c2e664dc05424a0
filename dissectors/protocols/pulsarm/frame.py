"""A Pulsar-M frame: address, function, length, payload, request ID and CRC."""

from dissectors.language import (
    FRAME,
    HERE,
    IS_RESPONSE,
    LEFT,
    REQUEST,
    TEXT,
    Check,
    Data,
    Expr,
    If,
    Int,
    Layout,
    Let,
    Nodes,
    Reading,
    Say,
    Show,
    Switch,
    Window,
    bcd,
    byte,
    checksum,
    crc_modbus,
    cut,
    first_of,
    hex_digits,
    hexadecimal,
    lookup,
    size,
    spaced_hex,
    text,
    var,
    where,
    word,
)
from dissectors.protocols.pulsarm import channels, parameters
from dissectors.protocols.pulsarm import names as f
from dissectors.protocols.pulsarm.channels import asked, date, raw

BROADCAST = bytes(4)
DISCOVERY = bytes.fromhex("F00F0FF0")
MODEL_QUERY = bytes.fromhex("0302")

function, length, code = var("function"), var("length"), var("code")
address = var("address", TEXT)


def is_discovery(frame: Expr) -> Expr:
    return cut(frame, 0, 4) == DISCOVERY


def is_model_query(frame: Expr) -> Expr:
    return cut(frame, 4, 6) == MODEL_QUERY


def request_id(frame: Expr) -> Expr:
    return cut(frame, -4, -2)


SAME_ADDRESS = (cut(FRAME, 0, 4) == cut(REQUEST, 0, 4)) | (cut(REQUEST, 0, 4) == BROADCAST)
SAME_FUNCTION = byte(FRAME, 4) == byte(REQUEST, 4)
SAME_ID = request_id(FRAME) == request_id(REQUEST)

_paired = IS_RESPONSE & (size(REQUEST) > 0)
_error_name = lookup(f.ERRORS, code, "unknown code")
_clock: Nodes = [channels.read_date(f.DATETIME), Reading("clock", where(date != "", date, None))]

_payload = Switch(
    function,
    {
        0x01: channels.read("channel"),
        0x06: channels.ARCHIVE,
        0x04: If(IS_RESPONSE, _clock),
        0x0A: parameters.READ,
        0x0B: parameters.WRITE,
        (0x02, 0x03): channels.write("channel"),
        0x05: If(
            IS_RESPONSE,
            [
                Int(f.STATUS, 1, code),
                Say(where(code == 1, ": done", ": failed")),
                Check(code == 1, f.WRITE_FAILED, "The clock was not set"),
                Data(None, 3),
            ],
            _clock,
        ),
        0x07: channels.read("pulse weight", "float", usual_width=4),
        0x08: channels.write("pulse weight", "float"),
        0x09: channels.states("line", {0: "bad", 1: "good"}),
        0x19: channels.states("input", {0: "closed", 1: "open"}),
        0x3E: channels.read("flow", "float", usual_width=8),
        0x0E: channels.read("module", "uint", unsure=True, usual_width=4),
        0x0F: channels.write("module", "uint", unsure=True),
        0x00: [
            Int(f.ERROR_CODE, 1, code),
            Say(" ", code, ": ", _error_name),
            Check(False, f.ERROR_REPLY, "Error ", code, ": ", _error_name),
        ],
    },
    [
        Check(False, f.UNKNOWN_FUNCTION, "Function 0x", hexadecimal(function, 2), " is not known"),
        If(LEFT > 0, [Data(f.DATA, LEFT, raw), Say(" ", spaced_hex(raw))]),
    ],
)

_address: Nodes = [
    Data(f.ADDRESS, 4, address, hex_digits),
    Check(bcd(cut(FRAME, HERE - 4, HERE)) >= 0, f.NAMES.malformed, "The address is not BCD"),
]

_discovery: Nodes = [
    Data(None, 4),
    Show(f.KIND, "address_discovery"),
    Say("Discover address"),
    If(
        IS_RESPONSE,
        [_address, Show(f.FOUND, address), Reading("device found", address)],
        Data(None, 5),
    ),
]

_model_query: Nodes = [
    _address,
    Data(None, 2),
    Show(f.KIND, "model_query"),
    Say("Query model"),
    If(
        IS_RESPONSE,
        [
            Data(f.MODEL, 2, raw),
            Reading("model code", word(raw, 0, "little"), guessed=True, label=spaced_hex(raw)),
            Show(f.ALTERNATIVE, text("high byte first: ", word(raw, 0))),
        ],
        Data(None, 3),
    ),
]

_ordinary: Nodes = [
    _address,
    If(address == "00000000", Show(f.BROADCAST, True)),
    If(
        _paired,
        Check(
            SAME_ADDRESS, f.WRONG_ADDRESS, "The request was for ", hex_digits(cut(REQUEST, 0, 4))
        ),
    ),
    Int(f.FUNCTION, 1, function),
    Say(lookup(f.FUNCTIONS, function, text("Function 0x", hexadecimal(function, 2)))),
    If(
        _paired,
        Check(
            SAME_FUNCTION | (function == 0),
            f.WRONG_FUNCTION,
            "The request had function 0x",
            hexadecimal(byte(REQUEST, 4), 2),
        ),
    ),
    Int(f.LENGTH, 1, length),
    # Another request's mask would put these values on the wrong channels.
    Let(asked, where(_paired & SAME_ADDRESS & SAME_FUNCTION & SAME_ID, cut(REQUEST, 6, -4), b"")),
    Window(where(length > size(FRAME), length, size(FRAME)) - 10, "Payload", _payload),
    Int(f.ID, 2, code, "little"),
    # Old firmware answers errors with ID 0.
    If(
        _paired & ((function != 0) | (code != 0)),
        Check(
            SAME_ID,
            f.WRONG_ID,
            "The ID is ",
            spaced_hex(request_id(FRAME)),
            ", the request's was ",
            spaced_hex(request_id(REQUEST)),
        ),
    ),
    Check(length >= size(FRAME), f.NAMES.malformed, "The length byte says ", length),
]

LAYOUT = Layout(
    "pulsarm",
    first_of(
        (is_discovery(FRAME), _discovery),
        (is_model_query(FRAME), _model_query),
        otherwise=_ordinary,
    ),
    checksum(f.CRC, 2, "little", crc_modbus(cut(FRAME, 0, HERE - 2)), f.NAMES.bad_checksum),
)
