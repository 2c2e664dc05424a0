"""Serial gateways that we dial: tcp:// and rfc2217://."""

import select
import socket

from sniffer.errors import BustapError
from sniffer.line import LineSettings
from sniffer.sources.live import telnet
from sniffer.sources.live.clock import elapsed
from sniffer.sources.live.connection import Connection, ConnectionLostError, Notify
from sniffer.sources.live.sockets import keep_alive, loss, parse_address, receive

CONNECT_TIMEOUT = 10.0
HANDSHAKE_TIMEOUT = 5.0


class _Gateway(Connection):
    is_tcp = True
    _socket: socket.socket

    def __init__(self, name: str, notify: Notify) -> None:
        self._name = name
        self._notify = notify

    def _dial(self) -> None:
        try:
            self._socket = socket.create_connection(parse_address(self._name), CONNECT_TIMEOUT)
        except OSError as error:
            raise BustapError(f"{self._name}: {_explain(error)}") from None
        keep_alive(self._socket)

    def _receive(self, timeout: float) -> bytes:
        return receive(self._socket) if select.select([self._socket], [], [], timeout)[0] else b""

    def close(self) -> None:
        self._socket.close()


class RawGateway(_Gateway):
    _heard = False

    def open(self) -> str:
        self._dial()
        return f"listening to {self._name}"

    def read(self, timeout: float) -> bytes:
        data = self._receive(timeout)
        if data and not self._heard:
            self._heard = True
            if telnet.is_greeting(data):
                self._notify(f"{self._name} speaks Telnet, which alters the data: use rfc2217://")
        return data


class Rfc2217Gateway(_Gateway):
    """Sends Telnet commands, which the gateway consumes, and never a data byte."""

    def __init__(self, name: str, line: LineSettings | None, notify: Notify) -> None:
        super().__init__(name, notify)
        self._line = line
        self._early = b""

    def open(self) -> str:
        self._dial()
        self._client = telnet.ComPortClient(self._line, self._warn)
        try:
            self._shake_hands()
        except ConnectionLostError as error:
            self.close()
            raise BustapError(f"{self._name}: {error}") from None
        return f"listening to {self._name}" + (f" at {self._line}" if self._line else "")

    def read(self, timeout: float) -> bytes:
        if self._early:
            data, self._early = self._early, b""
            return data
        return self._exchange(self._receive(timeout))

    def _shake_hands(self) -> None:
        # The gateway has to speak first: a raw one would put our commands on its bus.
        deadline = elapsed() + HANDSHAKE_TIMEOUT
        greeting = b""
        while len(greeting) < telnet.GREETING_SIZE and (left := deadline - elapsed()) > 0:
            greeting += self._receive(left)
        if not telnet.is_greeting(greeting):
            raise ConnectionLostError(
                "no Telnet greeting, so nothing was sent; if the gateway is in raw mode, use tcp://"
            )
        self._early = self._exchange(greeting)
        while self._client.agreed is None and (left := deadline - elapsed()) > 0:
            self._early += self._exchange(self._receive(left))
        if not self._client.agreed:
            raise ConnectionLostError("it speaks Telnet but not RFC 2217; turn that on in it")

    def _exchange(self, received: bytes) -> bytes:
        data, commands = self._client.feed(received)
        if commands:
            try:
                self._socket.sendall(commands)
            except OSError as error:
                raise loss(error) from None
        return data

    def _warn(self, text: str) -> None:
        self._notify(f"{self._name}: {text}")


def _explain(error: OSError) -> str:
    if isinstance(error, socket.gaierror):
        return "unknown host; check its name"
    if isinstance(error, ConnectionRefusedError):
        return (
            "connection refused; check the port number, and that the gateway is in TCP server "
            "mode and takes another client"
        )
    cause = "no answer" if isinstance(error, TimeoutError) else error.strerror or error
    return f"cannot connect ({cause}); check the address and the network"
