"""Pulsar-M parameters: the reserved ones, bus enumeration, and those that differ between models."""

from dissectors.language import (
    FRAME,
    HERE,
    IS_RESPONSE,
    LEFT,
    TEXT,
    Check,
    Data,
    If,
    Int,
    Let,
    Nodes,
    Reading,
    Say,
    Show,
    cut,
    first_of,
    hex_digits,
    hexadecimal,
    lookup,
    padded,
    profile_says,
    size,
    spaced_hex,
    text,
    var,
    where,
    word,
)
from dissectors.protocols.pulsarm import names as f
from dissectors.protocols.pulsarm.channels import asked
from dissectors.protocols.pulsarm.values import read_value

DEVICE_CODE, NETWORK_ADDRESS, VERSION, PASSWORD, OLD_PASSWORD = 0, 1, 2, 0xE000, 0x0099
_ENUMERATION = {0xE000: "start", 0xE001: "next", 0xE002: "repeat"}
_RESERVED = {DEVICE_CODE: "device code", NETWORK_ADDRESS: "network address", VERSION: "version"}

# What the vendor's other editions and public clients say: meaning, form (empty: differs), size.
_SEEN = {
    0x03: ("pulse length or weight", "float", 4),
    0x04: ("pause length or weight", "float", 4),
    0x05: ("firmware version", "uint", 2),
    0x06: ("diagnostics", "uint", 2),
    0x07: ("reset count or error flags", "uint", 2),
    0x08: ("baud rate", "uint", 4),
    0x09: ("line format", "uint", 2),
    0x0A: ("battery voltage", "", 4),
    0x0B: ("temperature", "", 4),
    0x0C: ("hours run", "uint", 4),
    0x0D: ("hours in error", "uint", 4),
    **{
        0x20 + 3 * n + offset: (f"input {n + 1} {meaning}", "float", 4)
        for n in range(4)
        for offset, meaning in enumerate(("weight", "pulse length", "pause length"))
    },
    0x2C: ("output weight", "float", 4),
    0x2D: ("output pulse length", "float", 4),
    0x40: ("battery mV or temperature", "uint", 2),
    0x41: ("battery mV", "uint", 2),
}
_MEANINGS, _FORMS, _SIZES = ({index: row[n] for index, row in _SEEN.items()} for n in range(3))

parameter, number, key = var("parameter"), var("number"), var("key", TEXT)

_set_key = Let(key, text("parameter ", hexadecimal(parameter, 4)))
_index: Nodes = [Int(f.PARAMETER, 2, parameter, "little"), _set_key]
_name = profile_says(key, "name", lookup(_RESERVED, parameter, hexadecimal(parameter, 4)))
_in_profile = profile_says(key, "form", "") != ""


def _part(name: str, width: int) -> Nodes:
    return [Int(None, width, number, "little"), Reading(name, number)]


_value: Nodes = [
    first_of(
        (_in_profile, read_value(key, profile_says(key, "size", 4))),
        (
            parameter == DEVICE_CODE,
            [
                Int(f.DEVICE_CODE, 2, number, "little"),
                Reading("device code", number, label=text("0x", hexadecimal(number, 4))),
            ],
        ),
        (
            parameter == NETWORK_ADDRESS,
            [
                Int(None, 4, number, "little"),
                # Older editions have the daylight-saving flag here, with random bytes after it.
                If(
                    (padded(number, 8) == hex_digits(cut(FRAME, 0, 4)))
                    | (~IS_RESPONSE & number.between(2, 99999999)),
                    Reading("network address", number),
                    [
                        Reading("network address", number, guessed=True),
                        Show(f.ALTERNATIVE, text("as daylight-saving flag: ", number % 65536)),
                    ],
                ),
            ],
        ),
        (
            parameter == VERSION,
            [
                _part("firmware number", 2),
                _part("hardware version", 2),
                _part("software version", 2),
                _part("revision", 1),
                _part("modification", 1),
            ],
        ),
        otherwise=read_value(
            key,
            lookup(_SIZES, parameter, 4),
            lookup(_FORMS, parameter, ""),
            unsure=True,
            label=lookup(_MEANINGS, parameter, ""),
        ),
    ),
    If(LEFT > 0, Data(f.DATA, LEFT)),
]

_enumerating = parameter.among(*_ENUMERATION)
_enumeration_step = Say(": enumerate, ", lookup(_ENUMERATION, parameter, ""))

READ = first_of(
    (~IS_RESPONSE, [_index, If(_enumerating, _enumeration_step, Say(" ", _name))]),
    (size(asked) < 2, [Data(f.DATA, LEFT), Say(" ", spaced_hex(cut(FRAME, 6, HERE)))]),
    otherwise=[
        Let(parameter, word(asked, 0, "little")),
        Show(f.PARAMETER, parameter),
        _set_key,
        If(
            _enumerating,
            [
                Int(None, 4, number, "little"),
                Show(f.FOUND, padded(number, 8)),
                Reading("device found", padded(number, 8)),
                Data(None, LEFT),
            ],
            _value,
        ),
    ],
)

WRITE = If(
    IS_RESPONSE,
    [
        Int(f.STATUS, 2, number, "little"),
        Say(where(number == 0, ": done", ": failed")),
        Check(number == 0, f.WRITE_FAILED, "Status ", number),
    ],
    [
        _index,
        # The bytes stay in the frame, but no summary, reading or report repeats them.
        If(
            parameter.among(PASSWORD, OLD_PASSWORD),
            [Data(f.DATA, 8), Reading("password", "********")],
            _value,
        ),
    ],
)
