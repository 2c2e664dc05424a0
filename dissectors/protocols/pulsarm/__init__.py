"""Pulsar-M, the protocol of Teplovodokhran's meters and pulse counters."""

from collections.abc import Iterable

from dissectors.language import (
    ANY_BYTE,
    FRAME,
    REQUEST,
    Expr,
    Framing,
    Pairing,
    Protocol,
    Shape,
    byte,
    count,
    crc_modbus,
    cut,
    hex_digits,
    hexadecimal,
    little_endian,
    lookup,
    set_bits,
    size,
    where,
    word,
)
from dissectors.protocols.pulsarm.frame import (
    BROADCAST,
    DISCOVERY,
    LAYOUT,
    MODEL_QUERY,
    SAME_ADDRESS,
    SAME_FUNCTION,
    SAME_ID,
    is_discovery,
    is_model_query,
)
from dissectors.protocols.pulsarm.names import NAMES
from dissectors.protocols.pulsarm.profile_rules import PROFILE_RULES
from dissectors.protocols.pulsarm.values import VALUE

_ADDRESS = [[16 * tens + ones for tens in range(10) for ones in range(10)]] * 4
_function, _stated_length = byte(FRAME, 4), byte(FRAME, 5)


def _shape(functions: Iterable[int], lengths: Iterable[int], weak: bool = False) -> Shape:
    return Shape([*_ADDRESS, functions, lengths], _stated_length, weak=weak)


_SHAPES = (
    _shape((0x01, 0x02, 0x07, 0x0E, 0x3E), range(14, 256, 4)),
    _shape((0x03, 0x08, 0x0F), (14, 18, 22)),
    _shape((0x06,), range(20, 256, 4)),
    _shape((0x04,), (10, 16)),
    _shape((0x05,), (14, 16)),
    _shape((0x09, 0x19), (14,)),
    _shape((0x0A,), (12, 18)),
    _shape((0x0B,), (12, 20)),
    _shape((0x00,), (11,)),
    Shape([*DISCOVERY, 0, 0, 0, 0, 0], 11),
    Shape([*DISCOVERY, *_ADDRESS], 10),
    Shape([*_ADDRESS, *MODEL_QUERY, 0x46, 0, 1], 11),
    Shape([*_ADDRESS, *MODEL_QUERY], 10),
    _shape(ANY_BYTE, range(10, 256), weak=True),
)

# Of each function, one side has a fixed length.
_REQUEST_LENGTHS = {0x04: 10, 0x05: 16, 0x0A: 12, 0x3E: 14}
_WRITES = (0x02, 0x03, 0x08, 0x0F)
_READS = (0x01, 0x07, 0x0E)


def _has_one_bit(frame: Expr) -> Expr:
    return count(set_bits(little_endian(cut(frame, 6, 10)))) == 1


def _request_if(condition: Expr) -> Expr:
    return where(condition, "request", "response")


_ROLES = (
    (is_discovery(FRAME) | is_model_query(FRAME), _request_if(size(FRAME) == 11)),
    (_function.among(*_READS), where(_stated_length == 14, "", "response")),
    (
        _function.among(*_REQUEST_LENGTHS),
        _request_if(_stated_length == lookup(_REQUEST_LENGTHS, _function, 0)),
    ),
    (_function.among(*_WRITES), _request_if(_stated_length != 14)),
    (_function == 0x0B, _request_if(_stated_length != 12)),
    # Where an archive request has its type's high byte, a reply has a month.
    (_function == 0x06, _request_if((_stated_length == 28) & (byte(FRAME, 11) == 0))),
)
_role = where(_function == 0, "response", "")
for _condition, _then in reversed(_ROLES):
    _role = where(_condition, _then, _role)

_to_all = cut(FRAME, 0, 4) == BROADCAST
_same_exchange = SAME_ADDRESS & SAME_FUNCTION & SAME_ID
_one_channel = _has_one_bit(REQUEST)
_names_its_code = _same_exchange & (_function == 0x0A) & (word(REQUEST, 6) == 0)

PULSARM = Protocol(
    "pulsarm",
    "Pulsar-M",
    NAMES,
    Framing(
        _SHAPES,
        crc_modbus(FRAME) == 0,
        shortest=10,
        longest=255,
        station=(0, 4),
        gap_characters=4.5,
        priority=2,
    ),
    Pairing(
        address=hex_digits(where(is_discovery(FRAME), cut(FRAME, 4, 8), cut(FRAME, 0, 4))),
        role=where(_to_all, "request", _role),
        # One of address, function and ID may be wrong: the reply then gets a finding.
        answers=where(
            is_discovery(FRAME) | is_discovery(REQUEST),
            is_discovery(FRAME) & is_discovery(REQUEST),
            where(
                SAME_ADDRESS,
                (is_model_query(FRAME) == is_model_query(REQUEST))
                & (SAME_FUNCTION | SAME_ID | (_function == 0)),
                SAME_ID & (SAME_FUNCTION | (_function == 0)),
            ),
        ),
        # A value equal to its own mask is rarer than a retry or an echo.
        fits=_same_exchange
        & (
            _function.among(0x09, 0x19)
            | ((FRAME != REQUEST) & (_one_channel | ~_function.among(*_READS)))
        ),
        # A master that keeps one ID sends just this when it goes on to another channel.
        lookalike=(FRAME == REQUEST) | (_function.among(*_READS) & _has_one_bit(FRAME)),
        resembles=SAME_ADDRESS & SAME_FUNCTION & _one_channel & (SAME_ID | (byte(FRAME, 9) > 0x20)),
        expects_reply=~(_to_all | is_discovery(FRAME)),
        broadcast=_to_all | is_discovery(FRAME),
        # Not the model query: its byte order is unsettled, and its code may be another one.
        model=where(_names_its_code, hexadecimal(word(FRAME, 6, "little"), 4), ""),
        prompt=0.06,
        patience=0.9,
    ),
    [LAYOUT, VALUE],
    profiles=PROFILE_RULES,
)
