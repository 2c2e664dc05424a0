import socket
import struct
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from sniffer.errors import BustapError, UsageError
from sniffer.events import Chunk
from sniffer.line import LineSettings
from sniffer.sources.live import gateway
from sniffer.sources.live.connection import ConnectionLostError
from sniffer.sources.live.follower import Follower
from sniffer.sources.live.messages import Kind, Order
from sniffer.sources.live.outbox import Outbox
from tests.support import posix_only, program
from tests.support.live import REPLY, REQUEST, Pty, Server, Tap, free_port, ser2net, wait_until


def test_a_raw_gateway_is_read_and_never_written_to():
    traffic = bytes.fromhex("fffd2c") + bytes(range(256))
    with Server() as server:
        with Tap(server.url) as tap:
            client = server.accept()
            client.sendall(traffic)
            tap.wait_for(traffic)
        with client:
            assert client.recv(100) == b""
    link = tap.of(Chunk)[0].link
    assert (link.name, link.line, link.network) == (server.url, None, True)
    assert "use rfc2217://" in tap.messages[-1]


def test_without_reconnect_an_orderly_close_is_a_normal_end():
    with Server() as server, Tap(server.url, reconnect=False) as tap:
        with server.accept() as client:
            client.sendall(REQUEST)
        tap.wait_for_end()
    assert (tap.data, tap.marks, tap.error) == (REQUEST, [], None)


@posix_only
def test_without_reconnect_a_reset_is_an_error():
    with Server() as server, Tap(server.url, reconnect=False) as tap:
        with server.accept() as client:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
        tap.wait_for_end()
    assert "connection lost" in tap.marks[0]
    assert "connection lost" in tap.error


def test_a_gateway_that_restarts_is_marked_once_and_dialled_again():
    with Server() as server, Tap(server.url) as tap:
        with server.accept() as client:
            client.sendall(REQUEST)
            server.socket.close()
        tap.wait_for_message("connection refused")
        with Server(server.port) as restarted, restarted.accept() as client:
            client.sendall(REPLY)
            tap.wait_for(REQUEST + REPLY)
            assert tap.marks == ["connection closed by the other side"]


def test_a_silent_gateway_is_dropped_and_dialled_again():
    with Server() as server, Tap(server.url, silence_timeout=0.2) as tap:
        with server.accept() as silent, server.accept():
            assert silent.recv(1) == b""
        assert wait_until(lambda: tap.marks)[0] == "connection silent for 0.2 s"


def test_without_reconnect_silence_is_only_a_warning():
    with Server() as server, Tap(server.url, silence_timeout=0.1, reconnect=False) as tap:
        tap.wait_for_message("still listening")
        tap.wait_for_ticks(4)
        assert len(tap.messages) == 2
        with server.accept() as client:
            client.sendall(REQUEST)
            tap.wait_for(REQUEST)
    assert tap.marks == []


def test_keep_alive_is_on():
    with Server() as server, gateway.RawGateway(server.url, print) as connection:
        assert connection._socket.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)


def test_a_gateway_that_accepts_and_hangs_up_is_retried_ever_more_slowly():
    waits = []

    class Impatient(threading.Event):
        def wait(self, timeout):
            waits.append(timeout)
            return len(waits) == 8

    class HangingUp(gateway.RawGateway):
        def read(self, timeout):
            raise ConnectionLostError("hung up")

    with Server() as server:
        order, outbox = Order(server.url, "tcp", None, None, 1, 0, True, 0), Outbox(0)
        Follower(HangingUp(server.url, print), order, outbox, Impatient()).run()
    assert waits == [0.25, 0.5, 1, 2, 4, 8, 8, 8]
    assert [kind for kind, *_ in outbox.take()].count(Kind.BREAK) == 8


def test_a_refusal_at_the_start_is_an_error_even_with_reconnect():
    with pytest.raises(BustapError, match="connection refused; check the port number"):
        Tap(f"tcp://127.0.0.1:{free_port()}")


@pytest.mark.parametrize(
    "url",
    [
        "tcp://",
        "tcp://localhost",
        "tcp://:502",
        "tcp://localhost:0",
        "tcp://localhost:70000",
        "tcp://[::1:502",
        "tcp://a..b:502",
        "rfc2217://localhost:x",
        "rfc2217://localhost:1?ign_set_control",
        "listen://",
    ],
)
def test_a_bad_address_is_wrong_usage(url):
    with pytest.raises(UsageError, match="give an address and a port"):
        Tap(url)


@pytest.mark.parametrize("first_words", [REQUEST, b""])
def test_rfc2217_sends_nothing_to_a_raw_gateway(monkeypatch, first_words):
    monkeypatch.setattr(gateway, "HANDSHAKE_TIMEOUT", 30 if first_words else 0.1)
    with Server() as server, ThreadPoolExecutor() as pool:
        connection = gateway.Rfc2217Gateway(f"rfc2217://127.0.0.1:{server.port}", None, print)
        opening = pool.submit(connection.open)
        with server.accept() as client:
            client.sendall(first_words)
            assert client.recv(100) == b""
        with pytest.raises(BustapError, match=r"nothing was sent.*use tcp://"):
            opening.result()


@posix_only
@pytest.mark.parametrize(
    ("scheme", "accepter", "line", "speed"),
    [
        ("tcp", "tcp", None, "B2400"),
        ("rfc2217", "telnet(rfc2217),tcp", None, "B2400"),
        ("rfc2217", "telnet(rfc2217),tcp", LineSettings(19200), "B19200"),
    ],
)
def test_ser2net_delivers_every_byte_and_none_reaches_its_bus(
    tmp_path, scheme, accepter, line, speed
):
    import termios

    traffic = bytes(range(256)) + b"\xff\xff\r\0\r\n\xff\xfa"
    with Pty() as bus, ser2net(program("ser2net"), tmp_path, bus.name, accepter) as port:
        with Tap(f"{scheme}://127.0.0.1:{port}", line=line) as tap:
            wait_until(lambda: termios.tcgetattr(bus.slave)[4] == getattr(termios, speed))
            tap.wait_for_ticks(2)
            bus.send(traffic)
            tap.wait_for(traffic)
            assert termios.tcgetattr(bus.slave)[4] == getattr(termios, speed)
        assert bus.received() == b""
    assert len(tap.messages) == 1


@posix_only
def test_telnet_without_rfc2217_is_named(tmp_path):
    with Pty() as bus, ser2net(program("ser2net"), tmp_path, bus.name, "telnet,tcp") as port:
        with pytest.raises(BustapError, match="Telnet but not RFC 2217"):
            Tap(f"rfc2217://127.0.0.1:{port}")
        assert bus.received() == b""
