"""Modbus in its three wrappings: RTU, ASCII and TCP."""

from dissectors.language import (
    BOOL,
    BYTES,
    FRAME,
    IS_RESPONSE,
    LEFT,
    REQUEST,
    Check,
    Data,
    Decoded,
    Framing,
    If,
    Int,
    Layout,
    Let,
    Pairing,
    Protocol,
    Shape,
    Use,
    Window,
    byte,
    byte_sum,
    checksum,
    crc_modbus,
    cut,
    from_hex,
    only,
    size,
    text,
    var,
    where,
    word,
)
from dissectors.protocols.modbus import names as f
from dissectors.protocols.modbus.pdu import LAYOUTS
from dissectors.protocols.modbus.profile_rules import PROFILE_RULES
from dissectors.protocols.modbus.shapes import (
    MBAP,
    RTU_SHAPES,
    TCP_SHAPES,
    reply_length,
    request_length,
)

_HEX = b"0123456789ABCDEFabcdef"


def _pairing(unit_at: int, trailer: int) -> Pairing:
    """For frames with this many bytes before the unit, and this many after the PDU."""
    at, serial = unit_at + 1, trailer > 0
    unit, function, length = byte(FRAME, unit_at), byte(FRAME, at), size(FRAME) - (at + trailer)
    as_request, as_reply = length == request_length(at), length == reply_length(at)
    by_length = where(as_request, where(as_reply, "", "request"), where(as_reply, "response", ""))
    # Register data has an even length, and a file sub-reply an odd one.
    role = where(
        function.between(3, 4),
        where(length == 5, "request", where(length == 2 + byte(FRAME, at + 1), "response", "")),
        where(
            function >= 128,
            "response",
            where(
                function == 20, where(byte(FRAME, at + 2) == 6, "request", "response"), by_length
            ),
        ),
    )
    same_start = word(FRAME, at + 1) == word(REQUEST, at + 1)
    bits_as_asked = byte(FRAME, at + 1) == (word(REQUEST, at + 3) + 7) // 8
    listen_only = (function == 8) & (word(FRAME, at + 1) == 4)
    return Pairing(
        address=text(unit),
        role=where(unit == 0, "request", role) if serial else role,
        key=unit if serial else cut(FRAME, 0, 2),
        answers=(function % 128 == byte(REQUEST, at))
        & (unit == byte(REQUEST, 0) if serial else cut(FRAME, 0, 2) == cut(REQUEST, 0, 2)),
        fits=where(
            function.among(5, 6, 21, 22),
            FRAME == REQUEST,
            where(function == 8, same_start, (function > 2) | ((FRAME != REQUEST) & bits_as_asked)),
        ),
        resembles=function.among(5, 6, 22) & same_start,
        expects_reply=~listen_only & (unit != 0) if serial else ~listen_only,
        patience=0.45 if serial else 30.0,
    )


_claimed = where(IS_RESPONSE, reply_length(1), request_length(1))
_crc, _holds = crc_modbus(cut(FRAME, 0, -2)), var("crc_holds", BOOL)

RTU = Protocol(
    "modbus-rtu",
    "Modbus RTU",
    f.NAMES,
    Framing(
        RTU_SHAPES,
        (crc_modbus(FRAME) == 0) & (byte(FRAME, 1) != 0),
        shortest=4,
        longest=256,
        station=(0, 1),
        open_ended=True,
        priority=1,
    ),
    _pairing(0, trailer=2),
    [
        Layout(
            "rtu",
            Int(f.RTU_UNIT),
            Let(_holds, crc_modbus(FRAME) == 0),
            Window(
                # Only what the function implies tells a frame cut short from a bad checksum.
                where(_holds | (_claimed < LEFT - 2), LEFT - 2, _claimed),
                "PDU",
                Use("pdu", cut(REQUEST, 1, -2)),
            ),
            If(
                _holds,
                Int(f.CRC, 2),
                checksum(f.CRC, 2, "big", _crc % 256 * 256 + _crc // 256, f.NAMES.bad_checksum),
            ),
        ),
        *LAYOUTS,
    ],
    profiles=PROFILE_RULES,
)

_digits, _ended = var("digits", BYTES), var("ended", BOOL)
_ascii_content = from_hex(cut(FRAME, 1))

ASCII = Protocol(
    "modbus-ascii",
    "Modbus ASCII",
    f.NAMES,
    Framing(
        [Shape([ord(":"), *[_HEX] * 6])],
        (size(FRAME) == 2 * size(_ascii_content) + 3) & (byte_sum(_ascii_content) % 256 == 0),
        shortest=9,
        longest=513,
        station=(1, 3),
        terminator=b"\r\n",
        gap_seconds=1.0,
        distinctive=True,
        priority=3,
    ),
    _pairing(0, trailer=1),
    [
        Layout(
            "ascii",
            Data(None, 1),
            Check(byte(FRAME, 0) == ord(":"), f.NAMES.malformed, "The first character is no colon"),
            Let(_ended, cut(FRAME, -2) == b"\r\n"),
            Data(None, where(_ended, LEFT - 2, LEFT), _digits),
            Check(_ended, f.NAMES.truncated, "No CR LF at the end"),
            Check(
                ~_ended | (only(_digits, _HEX) & (size(_digits) % 2 == 0)),
                f.NAMES.bad_checksum,
                "Not pairs of hex digits",
            ),
            Decoded(
                from_hex(_digits),
                "Decoded Modbus ASCII",
                2,
                Int(f.RTU_UNIT),
                Window(LEFT - 1, "PDU", Use("pdu", cut(REQUEST, 1, -1))),
                If(
                    _ended,
                    checksum(
                        f.LRC,
                        1,
                        "big",
                        (256 - byte_sum(cut(FRAME, 0, -1)) % 256) % 256,
                        f.NAMES.bad_checksum,
                    ),
                    Data(None, 1),
                ),
            ),
            Data(None, LEFT),
        ),
        *LAYOUTS,
    ],
    content=_ascii_content,
    profiles=PROFILE_RULES,
)

_length = var("length")

TCP = Protocol(
    "modbus-tcp",
    "Modbus TCP",
    f.NAMES,
    Framing(
        TCP_SHAPES,
        (word(FRAME, 2) == 0) & (size(FRAME) == MBAP + word(FRAME, 4)) & (byte(FRAME, 7) % 128 > 0),
        shortest=8,
        longest=260,
        station=(2, 5),
        open_ended=True,
        checked=False,
    ),
    _pairing(MBAP, trailer=0),
    [
        Layout(
            "tcp",
            Int(f.TRANSACTION, 2),
            Int(f.PROTOCOL_ID, 2),
            Int(f.TCP_LENGTH, 2, _length),
            Window(_length, "PDU", Int(f.TCP_UNIT), Use("pdu", cut(REQUEST, MBAP + 1))),
        ),
        *LAYOUTS,
    ],
    profiles=PROFILE_RULES,
)
