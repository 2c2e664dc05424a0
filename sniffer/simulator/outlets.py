"""Where a live simulated bus can be tapped: a pty or a loopback TCP port."""

import os
import select
import socket
import sys
import time
from contextlib import suppress

from sniffer.errors import BustapError

SETTLE = 0.3
"""Seconds for a listener to finish opening the pty, which discards input, or to read the rest."""


class PtyOutlet:
    name: str
    _master: int

    def __init__(self) -> None:
        if sys.platform == "win32":
            raise BustapError("Windows has no ptys: use --tcp 0")
        import tty

        self._master, slave = os.openpty()
        tty.setraw(slave)
        self.name = os.ttyname(slave)
        os.close(slave)
        os.set_blocking(self._master, False)

    def wait_for_listener(self) -> None:
        if sys.platform != "win32":
            hangups = select.poll()
            hangups.register(self._master, select.POLLHUP)
            while any(event & select.POLLHUP for _, event in hangups.poll(0)):
                time.sleep(0.02)
        time.sleep(SETTLE)

    def write(self, data: bytes) -> None:
        # A bus does not wait for a tap that has gone or does not read.
        with suppress(OSError):
            os.write(self._master, data)

    def close(self) -> None:
        time.sleep(SETTLE)
        os.close(self._master)


class TcpOutlet:
    def __init__(self, port: int) -> None:
        try:
            self._server = socket.create_server(("127.0.0.1", port))
        except OSError as error:
            reason = os.strerror(error.errno or 0)
            raise BustapError(f"cannot listen on port {port}: {reason}") from None
        self._server.setblocking(False)
        self.name = f"tcp://127.0.0.1:{self._server.getsockname()[1]}"
        self._clients: list[socket.socket] = []

    def wait_for_listener(self) -> None:
        # In short waits, since Windows does not interrupt select for Ctrl-C.
        while not select.select([self._server], [], [], 0.2)[0]:
            pass

    def write(self, data: bytes) -> None:
        with suppress(OSError):
            client, _ = self._server.accept()
            client.setblocking(False)
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self._clients.append(client)
        for client in list(self._clients):
            try:
                client.sendall(data)
            except OSError:
                self._clients.remove(client)
                client.close()

    def close(self) -> None:
        for connection in (*self._clients, self._server):
            connection.close()
