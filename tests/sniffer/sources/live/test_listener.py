import socket

import pytest

from sniffer.errors import BustapError, UsageError
from sniffer.events import Break, Chunk
from tests.support.live import DEADLINE, REPLY, REQUEST, Server, Tap, wait_until


def dial(tap):
    host, port = tap.messages[0].removeprefix("waiting for connections on ").split(":")
    assert host == "127.0.0.1"
    return socket.create_connection((host, int(port)), DEADLINE)


def test_each_caller_is_a_link_of_its_own_and_is_sent_nothing():
    with Tap("listen://:0") as tap, dial(tap) as one, dial(tap) as two:
        one.sendall(REQUEST)
        tap.wait_for(REQUEST)
        two.sendall(REPLY)
        tap.wait_for(REQUEST + REPLY)
        assert tap.source.state == "2 connected"
        one.shutdown(socket.SHUT_WR)
        assert one.recv(1) == b""
        ending = wait_until(lambda: tap.of(Break))[0]
        first, second = tap.of(Chunk)
        assert first.link.name == f"127.0.0.1:{one.getsockname()[1]}"
    assert first.link is not second.link
    assert first.link.network
    assert (ending.link, ending.reason, ending.final) == (first.link, "", True)


def test_callers_past_the_limit_are_refused_until_there_is_room():
    with Tap("listen://:0", max_connections=1) as tap:
        with dial(tap) as first, dial(tap) as surplus:
            assert surplus.recv(1) == b""
            tap.wait_for_message("refused, since --max-connections is 1")
            first.sendall(REQUEST)
        tap.wait_for_message("disconnected")
        with dial(tap) as later:
            later.sendall(REPLY)
            tap.wait_for(REQUEST + REPLY)


def test_a_silent_caller_gives_up_its_place():
    with Tap("listen://:0", silence_timeout=0.2) as tap, dial(tap) as caller:
        assert caller.recv(1) == b""
        assert wait_until(lambda: tap.marks) == ["connection silent for 0.2 s"]


def test_a_port_that_is_taken_is_named():
    with Server() as server, pytest.raises(BustapError, match="another program listens"):
        Tap(f"listen://:{server.port}")


def test_the_limit_has_a_limit():
    with pytest.raises(UsageError, match="from 1 to 500"):
        Tap("listen://:0", max_connections=501)
