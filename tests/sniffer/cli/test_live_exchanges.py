"""Other people's masters and slaves talk, and each kind of source has to decode all of it."""

import json
import os
import re
import select
import signal
import subprocess
import sys
from contextlib import ExitStack

import pytest
from pymodbus.client import ModbusSerialClient, ModbusTcpClient

from tests.support import ROOT, program
from tests.support.live import (
    DEADLINE,
    REQUEST,
    Pty,
    Server,
    background,
    free_port,
    has_open,
    require_capture_rights,
    running,
    ser2net,
    wait_until,
)

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="uses /proc and Linux tools")


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def start_slave(stack, place):
    command = [sys.executable, ROOT / "tests/support/modbus_slave.py", place]
    slave = stack.enter_context(background(*command, stdout=subprocess.PIPE))
    assert slave.stdout.readline() == b"ready\n"


def start_cable(stack, one, other, *options):
    ends = [f"pty,raw,echo=0,link={end}" for end in (one, other)]
    stack.enter_context(background(program("socat"), *options, *ends))
    wait_until(lambda: one.exists() and other.exists())


def start_bus(stack, folder, taps=("tap", "tap")):
    """A master's port and a slave, with a copy of each direction on a tap's port."""
    for tap in set(taps):
        start_cable(stack, folder / f"{tap}-wire", folder / tap)
    copies = ["-r", folder / f"{taps[0]}-wire", "-R", folder / f"{taps[1]}-wire"]
    start_cable(stack, folder / "master", folder / "slave", *copies)
    start_slave(stack, folder / "slave")
    wires = [os.open(folder / f"{tap}-wire", os.O_RDONLY | os.O_NOCTTY) for tap in set(taps)]
    for wire in wires:
        stack.callback(os.close, wire)
    return wires


def start_decoding(stack, *sources, ready="listening to"):
    tap = stack.enter_context(running("decode", "--format", "jsonl", "-c", 6, *sources))
    tap.wait_for_message(ready)
    return tap


def poll_with_mbpoll(port):
    command = [program("mbpoll"), "-mrtu", "-a17", "-b9600", "-Pnone", "-0", "-1", "-o10"]
    for first, count in ((0, 2), (10, 12), (500, 1)):
        subprocess.run([*command, f"-r{first}", f"-c{count}", port], capture_output=True)


def poll_with_pymodbus(client):
    with client:
        for first, count in ((0, 2), (10, 12), (500, 1)):
            client.read_holding_registers(first, count=count, device_id=17)


def check_exchanges(tap, protocol="modbus-rtu"):
    assert tap.finish() == 0, tap.stderr
    records = [json.loads(line) for line in tap.stdout.splitlines()]
    assert {(r["protocol"], r["status"], r["address"]) for r in records} == {(protocol, "ok", "17")}
    assert [r["role"] for r in records] == ["request", "response"] * 3
    assert [r["reply_to"] for r in records[1::2]] == [1, 3, 5]
    assert [v["value"] for r in records[1:4:2] for v in r["values"]] == [
        1000,
        1001,
        *range(1010, 1022),
    ]
    assert records[5]["findings"]


def check_silence(wires):
    assert select.select(wires, [], [], 0.2)[0] == []


def test_serial_port(stack, tmp_path):
    wires = start_bus(stack, tmp_path)
    tap = start_decoding(stack, tmp_path / "tap")
    poll_with_mbpoll(tmp_path / "master")
    check_exchanges(tap)
    check_silence(wires)


def test_two_ports_pair_across(stack, tmp_path):
    wires = start_bus(stack, tmp_path, taps=("tx", "rx"))
    tap = start_decoding(stack, tmp_path / "rx", tmp_path / "tx", "--duplex", ready="tx at 9600")
    poll_with_pymodbus(ModbusSerialClient(str(tmp_path / "master"), timeout=DEADLINE))
    check_exchanges(tap)
    check_silence(wires)


@pytest.mark.parametrize(("scheme", "mode"), [("tcp", "tcp"), ("rfc2217", "telnet(rfc2217),tcp")])
def test_ser2net(stack, tmp_path, scheme, mode):
    wires = start_bus(stack, tmp_path)
    port = stack.enter_context(ser2net(program("ser2net"), tmp_path, tmp_path / "tap", mode))
    tap = start_decoding(stack, f"{scheme}://127.0.0.1:{port}", "--baud", 9600)
    wait_until(lambda: has_open("ser2net", tmp_path / "tap"))
    poll_with_mbpoll(tmp_path / "master")
    check_exchanges(tap)
    check_silence(wires)


def test_a_gateway_that_dials_in(stack, tmp_path):
    wires = start_bus(stack, tmp_path)
    tap = start_decoding(stack, "listen://:0", ready="waiting for connections")
    address = re.search(r"127\.0\.0\.1:\d+", tap.stderr)[0]
    stack.enter_context(background(program("socat"), f"open:{tmp_path}/tap", f"tcp:{address}"))
    tap.wait_for_message("connected")
    poll_with_mbpoll(tmp_path / "master")
    check_exchanges(tap)
    check_silence(wires)


def test_loopback_interface(stack):
    require_capture_rights()
    start_slave(stack, port := free_port())
    tap = start_decoding(stack, "iface:lo", "--bpf", f"tcp port {port}")
    poll_with_pymodbus(ModbusTcpClient("127.0.0.1", port=port, timeout=DEADLINE))
    check_exchanges(tap, "modbus-tcp")


def test_no_system_call_writes_to_a_port_or_socket_or_raises_a_line(stack, tmp_path):
    pty, server = stack.enter_context(Pty()), stack.enter_context(Server())
    calls = "trace=write,writev,pwrite64,sendto,sendmsg,ioctl,read,recvfrom"
    strace = [program("strace"), "-f", "-yy", "-e", calls, "-o", tmp_path / "trace"]
    tap = stack.enter_context(running("decode", "-c", 2, pty.name, server.url, under=strace))
    tap.wait_for_message("listening to", 2)
    pty.send(REQUEST)
    stack.enter_context(server.accept()).sendall(REQUEST)
    assert tap.finish() == 0
    trace = (tmp_path / "trace").read_text("utf-8")
    assert set(re.findall(r"(\w+)\(\d+<TCP", trace)) - {"ioctl"} == {"recvfrom"}
    assert set(re.findall(rf"(\w+)\(\d+<{pty.name}\b", trace)) == {"ioctl", "read"}
    assert "TIOCMBIC, [TIOCM_DTR]" in trace
    assert "TIOCMBIS" not in trace


def without_rights():
    """Root, but without the capabilities that would let it into anything."""
    return [program("setpriv"), "--bounding-set=-all"] if os.geteuid() == 0 else []


def test_a_denied_port_names_the_group():
    with Pty() as pty:
        os.chmod(pty.name, 0)
        with running("decode", pty.name, under=without_rights()) as tap:
            assert tap.finish() == 1
            assert re.fullmatch(r"bustap: .*permission denied; join the dialout .*\n", tap.stderr)


def test_missing_capture_rights_are_named():
    with running("decode", "iface:lo", "--duration", 1, under=without_rights()) as tap:
        assert tap.finish() == 1
        assert re.fullmatch(r"bustap: iface:lo: no right to capture; .*CAP_NET_RAW.*\n", tap.stderr)


@pytest.mark.parametrize("name", ["/dev/ttyNOSUCH0", "COM77"])
def test_a_missing_port_is_one_line(name):
    with running("decode", name) as tap:
        assert tap.finish() == 1
        assert re.fullmatch(rf"bustap: {name}: no such port.*\n", tap.stderr)


def test_decode_ends_when_a_gateway_closes_unless_told_to_reconnect():
    with Server() as server:
        with running("decode", server.url) as tap:
            with server.accept() as client:
                client.sendall(REQUEST)
            assert tap.finish() == 0
            assert len(tap.stdout.splitlines()) == 1
        with running("decode", server.url, "--reconnect") as tap:
            server.accept().close()
            with server.accept():
                assert tap.finish(signal.SIGTERM) == 0
