"""DiBUS, the instrument network of SPC Doza."""

from collections.abc import Iterable

from dissectors.language import (
    ANY_BYTE,
    FRAME,
    REQUEST,
    Framing,
    Pairing,
    ProfileRules,
    Protocol,
    Shape,
    cut,
    size,
    where,
)
from dissectors.profiles.numbers import number_between
from dissectors.protocols.dibus import packet, parametric, scalars, structures, variables
from dissectors.protocols.dibus.names import DATA_TYPES, KINDS, NAMES, PACKET_TYPES
from dissectors.protocols.dibus.wire import (
    EVERY_DEVICE,
    HEADER,
    MASTER,
    UNREGISTERED,
    device_of,
    dotted,
    header_holds,
    is_from_device,
    is_intact,
    is_redirect_of,
    packet_length,
)

_ADDRESS = [ANY_BYTE] * 3
_AFTER_TYPES = [ANY_BYTE, range(128), *[ANY_BYTE] * 4]
_TO_TEMPLATE = (cut(FRAME, 0, 3) == EVERY_DEVICE) | (cut(FRAME, 0, 3) == UNREGISTERED)
# A lone header that announces ten bytes, and the reply after it, pass as one packet.
_ENDS_IN_ITS_REPLY = (
    (size(FRAME) == 2 * HEADER)
    & (cut(FRAME, HEADER, HEADER + 3) == cut(FRAME, 3, 6))
    & (cut(FRAME, HEADER + 3, HEADER + 6) == cut(FRAME, 0, 3))
)


def _shape(*start: int | Iterable[int], weak: bool = False) -> Shape:
    return Shape([*start, *_AFTER_TYPES], packet_length(FRAME), when=header_holds(FRAME), weak=weak)


def _profile_key(written: str) -> tuple[str, dict[str, str]]:
    kind, space, index = written.lower().partition(" ")
    if not space:
        return written, {}
    if kind not in KINDS.values():
        raise ValueError('write a variable\'s name, or its type and index as in "dword 35"')
    return f"{kind} {number_between(index, 0, 255)}", {}


def _profile_address(written: str) -> str:
    if written.count(".") != 2:
        raise ValueError("a DiBUS address is three numbers, as in 233.191.147")
    return ".".join(str(number_between(part, 0, 255)) for part in written.split("."))


DIBUS = Protocol(
    "dibus",
    "DiBUS",
    NAMES,
    Framing(
        [
            _shape(*_ADDRESS, *MASTER, ANY_BYTE, ANY_BYTE),
            _shape(*MASTER, *_ADDRESS, ANY_BYTE, ANY_BYTE),
            # A master that does not call itself 1.1.1. Sparse binary data passes the checksum
            # easily, so the rest of the header has to make sense.
            _shape(
                *_ADDRESS, range(1, 255), *_ADDRESS[1:], PACKET_TYPES, (0, *DATA_TYPES), weak=True
            ),
        ],
        intact=is_intact(FRAME) & ~_ENDS_IN_ITS_REPLY,
        shortest=HEADER,
        longest=HEADER + 32767 + 4,
        station=(0, 6),
        gap_characters=3,
        distinctive=True,
        wraps=is_redirect_of(cut(FRAME, -HEADER), REQUEST),
        priority=3,
    ),
    Pairing(
        address=dotted(device_of(FRAME)),
        role=where(is_from_device(FRAME), "response", "request"),
        answers=(device_of(FRAME) == cut(REQUEST, 0, 3))
        | (cut(REQUEST, 0, 3) == EVERY_DEVICE)
        | (cut(REQUEST, 0, 3) == UNREGISTERED),
        expects_reply=~_TO_TEMPLATE,
        broadcast=_TO_TEMPLATE,
    ),
    [*packet.LAYOUTS, variables.LAYOUT, scalars.LAYOUT, *structures.LAYOUTS, parametric.LAYOUT],
    profiles=ProfileRules({"f32": {"floats": True}}, _profile_key, _profile_address),
)
