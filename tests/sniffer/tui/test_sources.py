import random
import threading
from pathlib import Path

import pytest

from sniffer.line import LineSettings
from sniffer.sources.live.ports import Port
from sniffer.tui.model import capture as capture_module
from sniffer.tui.model.store import FrameStore
from sniffer.tui.screens import start
from tests.support import posix_only
from tests.support.live import Pty, Server, free_port
from tests.support.tui import FAULTY, in_a_loop, viewing

EXCHANGE = bytes.fromhex("010300000002C40B 01030400060005DA31")


@pytest.fixture(autouse=True)
def ports(monkeypatch):
    """In place of this computer's own, which no test may open."""
    listed = []
    monkeypatch.setattr(start, "list_ports", lambda: listed)
    return listed


@posix_only
@in_a_loop
async def test_a_live_port_is_followed_paused_and_followed_again():
    with Pty() as pty:
        async with viewing(pty.name) as user:
            await user.sees("No bytes have arrived", "A, B and ground", "connected")
            pty.send(EXCHANGE * 20)
            await user.sees("─ Frame 40 ", "following", "9600 8N1", r"40 frames · [1-9]\d*/s")
            assert "No bytes" not in user.text
            await user.does(" ", "paused")
            pty.send(EXCHANGE * 20)
            await user.sees("80 frames")
            assert user.rows[-1] == 40
            await user.does("<pageup>", "─ Frame 29 ")
            await user.does(" ", "following", "─ Frame 80 ")
            await user.does('/role == "request"<enter>', " 40 matches")
            pty.send(EXCHANGE)
            await user.sees(" 41 matches", "─ Frame 81 ")
            assert pty.received() == b""
            await user.does("Sy", "stopped", "82 frames · 0 errors")


@in_a_loop
async def test_a_lost_gateway_shows_in_the_status_bar_and_the_list():
    with Server() as server:
        async with viewing(server.url, size=(160, 24)) as user:
            with server.accept() as client:
                client.sendall(EXCHANGE)
                await user.sees("─ Frame 2 ")
                server.socket.close()
            await user.sees("Break: ", "\n ▲ .*retrying")


@in_a_loop
async def test_a_file_that_breaks_halfway_keeps_what_was_read():
    Path("cut.pcapng").write_bytes(FAULTY.read_bytes()[:9001])
    async with viewing("cut.pcapng") as user:
        await user.sees("✖ cut.pcapng: ", r"What\s+was\s+read\s+is\s+kept", "failed", "Read dev")


@in_a_loop
async def test_an_unrecognised_bus_and_an_empty_file_say_what_to_check():
    Path("noise.bin").write_bytes(random.Random(1).randbytes(2000))
    async with viewing("noise.bin") as user:
        await user.sees("2,000 bytes, but no intact frame", "baud rate", "swapped", "unknown bytes")
    Path("empty.pcapng").write_bytes(FAULTY.read_bytes()[: FAULTY.read_bytes()[4]])
    async with viewing("empty.pcapng") as user:
        await user.sees("no bus traffic in this file")
        for page in "1234":
            user.type(f"{page}<enter>jpdfrex")
        await user.does("w", "no frames to save")


@in_a_loop
async def test_loading_shows_progress_and_can_be_cancelled(monkeypatch):
    Path("long.bin").write_bytes(EXCHANGE * 100_000)
    go_on, extend = threading.Event(), FrameStore.extend

    def slowly(store, frames):
        if store.count:
            go_on.wait(60)
        extend(store, frames)

    monkeypatch.setattr(FrameStore, "extend", slowly)
    async with viewing("long.bin", loaded=False) as user:
        await user.sees(r"Loading .*\d+% Esc cancels", "Read holding")
        user.type("<escape>")
        await user.until(lambda: user.app.capture.loader.stopped)
        go_on.set()
        await user.sees(r"stopped at \d+%")
        await user.sees_no("Loading")
        assert 0 < user.app.capture.store.count < 200_000


@in_a_loop
async def test_filtering_shows_progress_and_can_be_cancelled(monkeypatch):
    Path("long.bin").write_bytes(EXCHANGE * 3000)

    def slow_filter(*_):
        return lambda frame: frame.number < 300 or not threading.Event().wait(0.005)

    monkeypatch.setattr(capture_module, "compile_filter", slow_filter)
    async with viewing("long.bin") as user:
        await user.does("/modbus<enter>", r"Filtering .*\d+% Esc cancels")
        await user.does("<down>", "─ Frame 2 ")
        await user.does("<escape>", "Filtering was cancelled", "press /")
        assert len(user.app.capture.rows) == 6000


@in_a_loop
async def test_the_start_screen_opens_the_demo_and_then_a_file():
    Path("logs").mkdir()
    Path("logs/[b]us.bin").write_bytes(EXCHANGE)
    async with viewing() as user:
        await user.does("G<enter>", "simulated", "Read dev")
        await user.does("o", "Listen to")
        await user.does("Gk<enter>nothing<enter>", "nothing: No such file")
        await user.does("<ctrl+u>lo<tab>", r"\[b\]us\.bin")
        await user.does("<tab><enter>", "2 frames", "Read holding")
        await user.leaves_by("q")


@in_a_loop
async def test_the_start_screen_opens_a_gateway():
    with Server() as server:
        async with viewing() as user:
            await user.does(f"j<enter>127.0.0.1:{free_port()}<enter>", "refused")
            await user.does(f"<ctrl+u>127.0.0.1:{server.port}<enter>", "Waiting for frames")
            with server.accept() as client:
                client.sendall(EXCHANGE)
                await user.sees("Read holding", server.url)


@posix_only
@in_a_loop
async def test_the_start_screen_opens_a_port_with_given_settings(ports):
    with Pty() as pty:
        async with viewing() as user:
            ports.append(Port(pty.name, "[red]USB Serial"))
            await user.sees(rf"{pty.name} +\[red\]USB Serial")
            await user.does("g<tab><tab>fast<enter>", "baud rate 'fast'")
            await user.does("<ctrl+u>19200<tab>8n2<enter>", "Waiting for frames")
            pty.send(EXCHANGE)
            await user.sees("Read holding")
            assert user.app.capture.store.line == LineSettings(19200, 8, "N", 2)


@posix_only
@in_a_loop
async def test_the_start_screen_finds_the_line_settings(ports):
    with Pty() as pty:
        ports.append(Port(pty.name))
        async with viewing() as user:
            await user.does("<enter>", "probing", "Esc cancels")

            def listening():
                pty.send(EXCHANGE)
                return "Read holding" in user.text

            await user.until(listening)
            await user.does("4", "Severity")
            assert any("probing" in notice for notice in user.app.capture.notices.latest)
