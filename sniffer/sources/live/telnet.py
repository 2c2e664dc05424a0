"""The listening half of an RFC 2217 client, free of I/O.

pyserial's client does not suit a tap: it purges the gateway's buffers, which may hold a master's
request, talks before it knows that the other side is Telnet, and loses the times of arrival.
"""

import re
from collections.abc import Callable

from sniffer.line import LineSettings

_IAC, _SB, _SE = b"\xff", b"\xfa", b"\xf0"
_WILL, _WONT, _DO, _DONT = range(251, 255)
_BINARY, _SUPPRESS_GO_AHEAD, _COM_PORT = 0, 3, 44
_WANTED = (_BINARY, _SUPPRESS_GO_AHEAD, _COM_PORT)
_SETTINGS = {1: "baud rate", 2: "data bits", 3: "parity", 4: "stop bits"}
_SET_CONTROL, _DTR_OFF, _RTS_OFF = 5, b"\x09", b"\x0c"
_ANSWER = 100

GREETING_SIZE = 3
MAX_COMMAND = 1024
"""Bytes. What is longer without an end is no command, and is passed on as data."""

_GREETING = re.compile(rb"\xff[\xfb-\xfe][\x00\x01\x03\x2c]")
_COMMAND = re.compile(
    rb"\xff(?:(?P<escaped>\xff)|(?P<option>[\xfb-\xfe].)"
    rb"|\xfa(?P<sub>(?:[^\xff]|\xff\xff){0,%d}+)\xff\xf0|[^\xfa-\xff])" % MAX_COMMAND,
    re.DOTALL,
)


def is_greeting(data: bytes) -> bool:
    """Whether a connection's first bytes negotiate an option that serial gateways use."""
    return _GREETING.match(data) is not None


class ComPortClient:
    """With `line` None, the remote port keeps the settings that it has."""

    def __init__(self, line: LineSettings | None, warn: Callable[[str], None]) -> None:
        self.agreed: bool | None = None
        """Whether the gateway takes COM port commands; None until it has said."""
        self._warn = warn
        self._unconfirmed = _setting_values(line) if line else {}
        self._unfinished = b""
        self._said: set[tuple[int, int]] = set()
        self._commands = bytearray()
        for option in _WANTED:
            self._say(_WILL, option)
        self._say(_DO, _BINARY)
        self._say(_DO, _SUPPRESS_GO_AHEAD)

    def feed(self, received: bytes) -> tuple[bytes, bytes]:
        """The serial data in what was received, and the commands to send in return."""
        stream = self._unfinished + received
        data = bytearray()
        position = 0
        while (start := stream.find(_IAC, position)) >= 0:
            data += stream[position:start]
            if command := _COMMAND.match(stream, start):
                position = command.end()
                data += self._obey(command)
            elif len(stream) - start > 2 * MAX_COMMAND + 4:
                data += _IAC
                position = start + 1
            else:
                self._unfinished = stream[start:]
                break
        else:
            data += stream[position:]
            self._unfinished = b""
        commands, self._commands = self._commands, bytearray()
        return bytes(data), bytes(commands)

    def _obey(self, command: re.Match[bytes]) -> bytes:
        if command["option"]:
            self._negotiate(*command["option"])
        elif command["sub"]:
            self._check_answer(command["sub"].replace(_IAC * 2, _IAC))
        return command["escaped"] or b""

    def _negotiate(self, verb: int, option: int) -> None:
        if verb == _DO:
            self._say(_WILL if option in _WANTED else _WONT, option)
        elif verb == _WILL:
            self._say(_DO if option in _WANTED else _DONT, option)
        if option == _COM_PORT and verb in (_DO, _DONT) and not self.agreed:
            self.agreed = verb == _DO
            if self.agreed:
                lines_low = [(_SET_CONTROL, _DTR_OFF), (_SET_CONTROL, _RTS_OFF)]
                for code, value in [*lines_low, *self._unconfirmed.items()]:
                    body = bytes([_COM_PORT, code]) + value.replace(_IAC, _IAC * 2)
                    self._commands += _IAC + _SB + body + _IAC + _SE

    def _say(self, verb: int, option: int) -> None:
        # Once only, so that two sides cannot answer each other for ever.
        if (verb, option) not in self._said:
            self._said.add((verb, option))
            self._commands += _IAC + bytes([verb, option])

    def _check_answer(self, body: bytes) -> None:
        if len(body) > 2 and body[0] == _COM_PORT:
            code = body[1] - _ANSWER
            if self._unconfirmed.pop(code, body[2:]) != body[2:]:
                self._warn(f"the gateway did not accept the {_SETTINGS[code]}")


def _setting_values(line: LineSettings) -> dict[int, bytes]:
    return {
        1: min(line.baud, 2**32 - 1).to_bytes(4, "big"),
        2: bytes([line.data_bits]),
        3: bytes(["NOEMS".index(line.parity) + 1]),
        4: bytes([(1, 2, 1.5).index(line.stop_bits) + 1]),
    }
