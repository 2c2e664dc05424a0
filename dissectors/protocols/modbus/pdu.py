"""The Modbus PDU: the function code and its data, the same in RTU, ASCII and TCP."""

from dissectors.language import (
    BYTES,
    FRAME,
    HERE,
    IS_RESPONSE,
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
    Reading,
    Repeat,
    Say,
    Show,
    Switch,
    Use,
    Window,
    big_endian,
    byte,
    cp1251,
    cut,
    hexadecimal,
    lookup,
    size,
    spaced_hex,
    text,
    var,
    where,
    word,
)
from dissectors.protocols.modbus import names as f
from dissectors.protocols.modbus.data import BITS, REGISTERS, UNKNOWN

asked = var("asked", BYTES)
"""The request's PDU; empty if it was not seen."""
function, first, count, length, code, index = map(
    var, ("function", "first", "count", "length", "code", "index")
)
raw, content = var("raw", BYTES), var("content", TEXT)

_paired = size(asked) > 0
_span = where(count > 1, text(" ", first, "-", first + count - 1), text(" ", first))
_function_name = lookup(f.FUNCTIONS, function, text("Function ", function))
_rest: Nodes = If(LEFT > 0, [Data(f.DATA, LEFT, raw), Say(" ", spaced_hex(raw))])


def _by_role(request: Nodes, reply: Nodes) -> Nodes:
    return If(IS_RESPONSE, reply, request)


def _range(start: Field, quantity: Field, most: int) -> Nodes:
    return [
        Int(start, 2, first),
        Int(quantity, 2, count),
        Say(_span),
        Check(count.between(1, most), f.BAD_QUANTITY, "Count ", count, f" is not 1 to {most}"),
    ]


def _counted(*body: Nodes) -> Nodes:
    return Window(length, "Data", body)


def _read_reply(expected_length: Expr, *body: Nodes) -> Nodes:
    """Sets `first` and `count` from the request, if the reply has the length that it asked for."""
    return [
        Int(f.BYTE_COUNT, 1, length),
        Let(first, word(asked, 1)),
        Let(count, word(asked, 3)),
        If(
            _paired & (length == expected_length),
            Say(_span),
            [
                Check(
                    ~_paired,
                    f.MISFIT,
                    length,
                    " data bytes, but the request was for ",
                    expected_length,
                ),
                Let(first, UNKNOWN),
                Let(count, 8 * length),
            ],
        ),
        _counted(*body),
    ]


def _written(expected_length: Expr, *body: Nodes) -> Nodes:
    return [
        Int(f.BYTE_COUNT, 1, length),
        Check(
            length == expected_length,
            f.NAMES.malformed,
            "Byte count ",
            length,
            " does not suit count ",
            count,
            stop=True,
        ),
        _counted(*body),
    ]


def _confirmed(length_compared: Expr | int) -> Nodes:
    """A write's reply repeats the start of its request."""
    repeated = cut(FRAME, HERE - length_compared, HERE) == cut(asked, 0, length_compared)
    return If(
        IS_RESPONSE & _paired,
        Check(repeated, f.MISFIT, "The reply does not repeat what was written"),
    )


_bit_bytes = (count + 7) // 8

_diagnostic_name = lookup(f.DIAGNOSTICS, code, text("sub-function ", code))
_diagnostics: Nodes = [
    Int(f.DIAGNOSTIC, 2, code),
    If(
        IS_RESPONSE & (LEFT == 2) & ((code == 2) | code.between(11, 18)),
        [Data(f.DATA, 2, raw), Reading(_diagnostic_name, big_endian(raw))],
        [Say(", ", _diagnostic_name), _rest],
    ),
]

_event_count: Nodes = [
    Int(f.STATUS, 2),
    Int(f.EVENT_COUNT, 2, count),
    Reading("event count", count),
]

_file_reference: Nodes = [
    Int(f.REFERENCE_TYPE),
    Int(f.FILE_AND_RECORD, 4, first),
    Int(f.WORD_COUNT, 2, count),
]
_file_name = text("file ", first // 65536, " record")
_file_read_reply: Nodes = Group(
    "Records",
    Int(f.BYTE_COUNT, 1, count),
    Int(f.REFERENCE_TYPE),
    Let(first, big_endian(cut(asked, 3 + 7 * index, 7 + 7 * index))),
    Window(
        count - 1,
        "Records",
        If(
            _paired & (count - 1 == 2 * word(asked, 7 + 7 * index)),
            [Say(" ", _file_name, " ", first % 65536), Use("registers", _file_name, first % 65536)],
            [
                Check(~_paired, f.MISFIT, "The records are not the ones asked for"),
                Use("registers", "record", UNKNOWN),
            ],
        ),
    ),
)
_file_request: Nodes = [_file_reference, Say(" ", _file_name, " ", first % 65536)]

_object_name = lookup(f.OBJECTS, code, text("object ", code))
_identification: Nodes = [
    Int(f.READ_ID),
    _by_role(
        [Int(f.OBJECT_ID, 1, code), Say(" from ", _object_name)],
        [
            Int(f.CONFORMITY),
            Int(f.MORE_FOLLOWS),
            Int(f.NEXT_OBJECT),
            Int(f.OBJECT_COUNT, 1, count),
            Repeat(
                Group(
                    "Object",
                    Int(f.OBJECT_ID, 1, code),
                    Int(f.OBJECT_LENGTH, 1, length),
                    Data(f.OBJECT_TEXT, length, content, cp1251),
                    Reading(_object_name, content),
                    caption=_object_name,
                ),
                times=count,
            ),
        ],
    ),
]

_by_function = Switch(
    function,
    {
        (3, 4): _by_role(
            _range(f.REFERENCE, f.WORD_COUNT, 125),
            _read_reply(
                2 * count, Use("registers", where(function == 3, "holding", "input"), first)
            ),
        ),
        (1, 2): _by_role(
            _range(f.REFERENCE, f.BIT_COUNT, 2000),
            _read_reply(
                _bit_bytes, Use("bits", where(function == 1, "coil", "discrete"), first, count)
            ),
        ),
        6: [
            Int(f.REFERENCE, 2, first),
            Say(" ", first),
            Window(2, "Register value", Use("registers", "holding", first)),
            _confirmed(5),
        ],
        16: [
            _range(f.REFERENCE, f.WORD_COUNT, 123),
            _by_role(_written(2 * count, Use("registers", "holding", first)), _confirmed(5)),
        ],
        5: [
            Int(f.REFERENCE, 2, first),
            Data(f.DATA, 2, raw),
            Let(code, big_endian(raw)),
            Check(
                code.among(0, 0xFF00),
                f.BAD_QUANTITY,
                "A coil is FF00 or 0000, not ",
                hexadecimal(code, 4),
            ),
            Reading(text("coil ", first), where(code == 0, 0, 1), guessed=~code.among(0, 0xFF00)),
            _confirmed(5),
        ],
        15: [
            _range(f.REFERENCE, f.BIT_COUNT, 1968),
            _by_role(_written(_bit_bytes, Use("bits", "coil", first, count)), _confirmed(5)),
        ],
        7: _by_role([], [Data(f.DATA, 1, raw), Reading("exception status", byte(raw, 0))]),
        8: _diagnostics,
        11: _by_role([], _event_count),
        12: _by_role(
            [],
            [
                Int(f.BYTE_COUNT, 1, length),
                _counted(
                    _event_count,
                    Int(f.MESSAGE_COUNT, 2, count),
                    Reading("message count", count),
                    Repeat(Int(f.EVENT)),
                ),
            ],
        ),
        17: _by_role(
            [],
            [
                Int(f.BYTE_COUNT, 1, length),
                Data(f.DATA, length, raw),
                Reading("server ID", cp1251(raw), guessed=True),
            ],
        ),
        20: [
            Int(f.BYTE_COUNT, 1, length),
            _counted(
                Repeat(_by_role(Group("Records", _file_request), _file_read_reply), index=index)
            ),
        ],
        21: [
            Int(f.BYTE_COUNT, 1, length),
            _counted(
                Repeat(
                    Group(
                        "Records",
                        _file_request,
                        Window(2 * count, "Records", Use("registers", _file_name, first % 65536)),
                    )
                )
            ),
            _confirmed(length + 2),
        ],
        22: [
            Int(f.REFERENCE, 2, first),
            Int(f.AND_MASK, 2, code),
            Reading(text("holding ", first, " AND mask"), code),
            Int(f.OR_MASK, 2, code),
            Reading(text("holding ", first, " OR mask"), code),
            _confirmed(7),
        ],
        23: _by_role(
            [
                _range(f.READ_REFERENCE, f.READ_COUNT, 125),
                Say(", writing"),
                _range(f.WRITE_REFERENCE, f.WRITE_COUNT, 121),
                _written(2 * count, Use("registers", "holding", first)),
            ],
            _read_reply(2 * count, Use("registers", "holding", first)),
        ),
        24: _by_role(
            [Int(f.REFERENCE, 2, first), Say(" ", first)],
            [
                Int(f.WIDE_BYTE_COUNT, 2, length),
                _counted(
                    Int(f.WORD_COUNT, 2, count),
                    Window(
                        2 * count,
                        "Queue",
                        Use(
                            "registers",
                            where(_paired, text("FIFO ", word(asked, 1), " entry"), "FIFO entry"),
                            0,
                        ),
                    ),
                ),
            ],
        ),
        43: [Int(f.MEI, 1, code), If(code == 14, _identification, _rest)],
    },
    [Check(False, f.VENDOR_FUNCTION, "Function ", function, " is not in the standard"), _rest],
)

_exception_name = lookup(f.EXCEPTIONS, code, "unknown code")

PDU = Layout(
    "pdu",
    Int(None, 1, code),
    Let(function, code % 128),
    Show(f.FUNCTION, function),
    Say(_function_name),
    If(
        code < 128,
        _by_function,
        [
            Int(f.EXCEPTION, 1, code),
            Say(": exception ", code, ", ", _exception_name),
            Check(False, f.ERROR_REPLY, "Exception ", code, ": ", _exception_name),
        ],
    ),
    takes=[asked],
)
LAYOUTS = (PDU, REGISTERS, BITS)
