import socket
import sys

import pytest

from sniffer.errors import BustapError
from sniffer.events import BACKWARD, FORWARD, Chunk
from tests.support.live import REPLY, REQUEST, Server, Tap, require_capture_rights

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the interface is named lo")


def test_tcp_is_reassembled_udp_comes_once_and_the_filter_holds():
    require_capture_rights()
    with Server() as server, socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.bind(("127.0.0.1", 0))
        bpf = f"tcp port {server.port} or udp port {udp.getsockname()[1]}"
        with Tap("iface:lo", bpf=bpf, recognises=lambda data: True) as tap:
            with socket.socket(type=socket.SOCK_DGRAM) as other:
                other.bind(("127.0.0.1", 0))
                other.sendto(b"filtered out", other.getsockname())
            udp.sendto(REQUEST, udp.getsockname())
            with socket.create_connection(("127.0.0.1", server.port)) as master:
                master.sendall(REQUEST)
                with server.accept() as slave:
                    slave.sendall(REPLY)
                    tap.wait_for(REQUEST + REQUEST + REPLY)
    datagram, request, reply = tap.of(Chunk)
    assert datagram.link is not request.link is reply.link
    assert (request.direction, reply.direction) == (FORWARD, BACKWARD)


def test_a_bad_filter_is_named():
    require_capture_rights()
    with pytest.raises(BustapError, match="'tcp prot 502' is no BPF filter"):
        Tap("iface:lo", bpf="tcp prot 502")


def test_an_unknown_interface_lists_the_others():
    with pytest.raises(BustapError, match=r"no such interface; there are .*\blo\b"):
        Tap("iface:nosuch0")
