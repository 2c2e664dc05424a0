"""What the analysis has to know about the frames of each protocol."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sniffer.frame import Frame

_QUESTION = {"pulsarm": slice(None, -4), "modbus-tcp": slice(2, None)}
_HEAD = {"owen": 9, "pulsarm": 6, "modbus-ascii": 5, "dibus": 8}
_BROADCASTS = {
    "owen": ("255", "2047"),
    "pulsarm": ("00000000",),
    "dibus": ("0.0.0", "255.255.255"),
    "modbus-rtu": ("0",),
    "modbus-ascii": ("0",),
}


def question(protocol: str, raw: bytes) -> bytes:
    """A request without the serial number that may change when it is repeated."""
    part = _QUESTION.get(protocol)
    return raw if part is None else raw[part]


def alike(protocol: str, raw: bytes, other: bytes) -> bool:
    """Whether two frames differ in nothing but their values."""
    head = _HEAD.get(protocol, 2)
    return len(raw) == len(other) and raw[:head] == other[:head]


def is_broadcast(frame: "Frame") -> bool:
    return frame.address in _BROADCASTS.get(frame.protocol or "", ())


def expects_reply(frame: "Frame") -> bool:
    return True


def is_error_reply(frame: "Frame") -> bool:
    return any(finding.code.endswith((".error_reply", ".exception")) for finding in frame.findings)
