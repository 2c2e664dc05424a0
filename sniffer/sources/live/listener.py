"""listen://: modems and gateways that dial in. Each connection is a link of its own."""

import errno
import itertools
import select
import socket
import threading
from dataclasses import dataclass

from sniffer.errors import BustapError
from sniffer.sources.live.clock import elapsed
from sniffer.sources.live.connection import (
    READ_TIMEOUT,
    ConnectionClosedError,
    ConnectionLostError,
)
from sniffer.sources.live.messages import Kind, Order
from sniffer.sources.live.outbox import Outbox
from sniffer.sources.live.sockets import address_text, keep_alive, parse_address, receive

REFUSAL_NOTICE_INTERVAL = 10.0

_ADVICE = {
    errno.EADDRINUSE: "another program listens on this port; stop it, or choose another port",
    errno.EADDRNOTAVAIL: "this computer has no such address; listen://0.0.0.0:PORT takes them all",
    errno.EACCES: "permission denied; choose a port above 1023",
}


@dataclass
class _Peer:
    channel: int
    name: str
    heard_at: float


class Listener:
    def __init__(self, order: Order, outbox: Outbox, stop: threading.Event) -> None:
        self._order = order
        self._outbox = outbox
        self._stop = stop
        self._channels = itertools.count(1)
        self._peers: dict[socket.socket, _Peer] = {}
        self._refused = 0
        self._refusal_told_at = float("-inf")

    def run(self) -> None:
        with _bind(self._order.name) as server:
            address = address_text(server.getsockname())
            self._outbox.say(Kind.READY, f"waiting for connections on {address}")
            while not self._stop.is_set():
                self._poll(server, READ_TIMEOUT)
            self._poll(server, 0)

    def _poll(self, server: socket.socket, timeout: float) -> None:
        # The server comes last, so that a connection that has ended makes room for the next.
        readable = select.select([*self._peers, server], [], [], timeout)[0]
        limit = self._order.silence_timeout
        now = elapsed()
        for sock, peer in list(self._peers.items()):
            if sock in readable:
                self._read(sock, peer)
            elif 0 < limit <= now - peer.heard_at:
                self._part(sock, f"connection silent for {limit:g} s")
        if server in readable:
            self._accept(server)

    def _accept(self, server: socket.socket) -> None:
        try:
            sock, address = server.accept()
        except OSError:
            self._stop.wait(READ_TIMEOUT)  # Out of file handles, or the caller has hung up.
            return
        if len(self._peers) >= self._order.max_connections:
            sock.close()
            self._tell_refusal(address_text(address))
            return
        keep_alive(sock)
        peer = _Peer(next(self._channels), address_text(address), elapsed())
        self._peers[sock] = peer
        self._outbox.say(Kind.JOINED, peer.name, peer.channel)
        self._tell(peer, "connected")

    def _read(self, sock: socket.socket, peer: _Peer) -> None:
        try:
            data = receive(sock)
        except ConnectionLostError as error:
            self._part(sock, "" if isinstance(error, ConnectionClosedError) else str(error))
            return
        if data:
            self._outbox.put(data, peer.channel, can_wait=True)
            peer.heard_at = elapsed()

    def _part(self, sock: socket.socket, fault: str) -> None:
        peer = self._peers.pop(sock)
        sock.close()
        self._outbox.say(Kind.LEFT, fault, peer.channel)
        self._tell(peer, fault or "disconnected")

    def _tell(self, peer: _Peer, news: str) -> None:
        self._outbox.say(Kind.STATE, f"{len(self._peers)} connected")
        self._outbox.say(Kind.NOTICE, f"{peer.name}: {news}")

    def _tell_refusal(self, caller: str) -> None:
        self._refused += 1
        if elapsed() - self._refusal_told_at >= REFUSAL_NOTICE_INTERVAL:
            self._refusal_told_at = elapsed()
            self._outbox.say(
                Kind.NOTICE,
                f"{caller}: refused, since --max-connections is {self._order.max_connections} "
                f"({self._refused} refused so far)",
            )


def _bind(url: str) -> socket.socket:
    host, port = parse_address(url)
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        server = socket.create_server((host, port), family=family)
    except OSError as error:
        advice = _ADVICE.get(error.errno or 0, error.strerror)
        raise BustapError(f"{url}: {advice}") from None
    server.setblocking(False)
    return server
