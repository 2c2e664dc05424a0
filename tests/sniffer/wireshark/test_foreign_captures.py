"""The plugin in the real tshark, on other sniffers' captures and on TCP and UDP."""

import random
import struct

import pytest

from sniffer.simulator import adapters
from sniffer.simulator.bus import transmissions
from sniffer.simulator.scenario import Scenario
from tests.support import corpus, decode_records
from tests.support.files import ip, pcap, tcp, udp
from tests.support.wireshark import packets, shown

USER0, RTAC, RAW_IP, ACK = 147, 250, 101, 0x10
FREE_PORT = 50123
"""No dissector of Wireshark's has taken it."""
SCENARIO = Scenario(protocols=("owen", "pulsarm", "dibus", "modbus-rtu", "modbus-ascii"))
SENT = list(transmissions(SCENARIO, count=90))
READ, DAMAGED = b"#GHHGTMOHHRTO\r", b"#GHHGTMOHHRTP\r"


def user0(adapter):
    return pcap(USER0, [(it.time, it.data) for it in adapters.reads(SCENARIO, SENT, adapter)])


def rtac_packet(time, event, data=b""):
    return time, struct.pack(">IIB3x", int(time), int(time % 1 * 1e6), event) + data


def rtac(link_type):
    events = {"request": 1, "response": 2}
    return pcap(link_type, [rtac_packet(it.end, events[it.role], it.data) for it in SENT])


def over_tcp(segments):
    """Each segment is its time, its bytes, and whether it goes back to the client."""
    sequences, found = [1000, 5000], []
    for time, data, back in segments:
        segment = tcp(sequences[back], data, ACK, sequences[not back], back=back, port=FREE_PORT)
        found.append((time, segment))
        sequences[back] += len(data)
    return found


def in_pieces():
    """Every frame in two segments, and now and then a segment twice."""
    halves = [
        (it.end, piece, it.role == "response")
        for it in SENT
        for piece in (it.data[:3], it.data[3:])
    ]
    sent = over_tcp(halves)
    return pcap(RAW_IP, [it for n, each in enumerate(sent) for it in [each] * (1 + (n % 7 == 6))])


def glued():
    """A gateway that only listens, and sends what it has every 100 ms."""
    reads = adapters.reads(SCENARIO, SENT, "100ms")
    return pcap(RAW_IP, over_tcp((it.time, it.data, True) for it in reads))


def datagrams():
    there, back = ("10.0.0.1", "10.0.0.2"), ("10.0.0.2", "10.0.0.1")
    return pcap(
        RAW_IP,
        [
            (it.end, ip(17, udp(it.data, 4001, 40000), *back))
            if it.role == "response"
            else (it.end, ip(17, udp(it.data), *there))
            for it in SENT
        ],
    )


CAPTURES = {
    "USER0, a frame a packet": lambda: user0("burst"),
    "USER0, a byte a packet": lambda: user0("byte"),
    "RTAC": lambda: rtac(RTAC),
    "RTAC saved as USER0": lambda: rtac(USER0),
    "TCP, frames in pieces": in_pieces,
    "TCP, several frames a segment": glued,
    "UDP": datagrams,
}


@pytest.mark.parametrize("passes", [(), ("-2",)], ids=["one pass", "two passes"])
@pytest.mark.parametrize("kind", CAPTURES)
def test_a_mixed_bus_reads_as_in_python(kind, passes):
    capture = CAPTURES[kind]()
    records = decode_records("-", stdin=capture)
    found = packets(capture, *passes, "-Y", "bustap.protocol")
    assert shown(found, "bustap.protocol") == [it.protocol for it in SENT]
    assert shown(found, "bustap.role") == [it.role for it in SENT]
    assert shown(found, "bustap.address") == [it["address"] for it in records]
    ours = [it for it in records if not it["protocol"].startswith("modbus")]
    assert shown(found, "bustap.summary") == [it["summary"] for it in ours]
    latencies = [it["latency"] for it in records if it["reply_to"]]
    assert list(map(float, shown(found, "bustap.latency"))) == pytest.approx(latencies, abs=2e-6)
    functions = [str(it["fields"]["modbus.func_code"]) for it in records if it not in ours]
    assert shown(found, "modbus.func_code") == functions


def test_a_real_wire_with_glitches_byte_by_byte():
    lines = corpus("buses/wizmodbus-9600-8N1.txt").read_text("utf-8").splitlines()
    reads = [line.split(maxsplit=1) for line in lines if line and not line.startswith("#")]
    capture = pcap(USER0, [(float(time), bytes.fromhex(data)) for time, data in reads])
    found = packets(capture, "-Y", "bustap.reply_to || bus.unknown_bytes || bus.damaged")
    assert len(found) == len(shown(found, "modbus.request_frame")) == 44


def test_a_capture_that_starts_in_mid_frame_and_an_rtac_fault():
    found = packets(pcap(RTAC, [rtac_packet(5.0, 2, READ[5:] + READ), rtac_packet(6.0, 8)]))
    assert [it[:12] for it in shown(found, "bustap.summary")] == [
        "9 unknown by",
        "Read dev",
        "Break: parit",
    ]


@pytest.mark.parametrize(("table", "name"), [("tcp", "owen"), ("udp", "bustap")])
def test_decode_as_shows_what_the_heuristics_would_not(table, name):
    packet = tcp(1, DAMAGED, ACK) if table == "tcp" else ip(17, udp(DAMAGED))
    capture = pcap(RAW_IP, [(1.0, packet)])
    assert "owen" not in packets(capture)[0]
    assert "owen.bad_checksum" in packets(capture, "-d", f"{table}.port==4001,{name}")[0]


def test_other_traffic_is_left_alone():
    dice = random.Random(7)
    payloads = [dice.randbytes(dice.randint(1, 300)) for _ in range(1500)]
    payloads += [bytes(size) for size in range(1, 40)] + [b"\xff" * 30, b"log: " + READ]
    payloads += [b"GET / HTTP/1.1\r\n\r\n", b"#GHIJKL is a comment\r\n", b":10010000214601\r\n"]
    segments = over_tcp((1.0, data, n % 2) for n, data in enumerate(payloads))
    network = segments + [(2.0, ip(17, udp(data))) for data in payloads]
    assert packets(pcap(RAW_IP, network), "-Y", "bustap") == []
    assert packets(corpus("buses/plc4x-modbus-tcp.pcapng"), "-Y", "bustap") == []


def test_a_serial_capture_of_something_else_goes_where_it_went_before():
    own_table = ("-o", 'uat:user_dlts:"User 0 (DLT=147)","ip","0","","0",""')
    assert "udp" in packets(pcap(USER0, [(1.0, ip(17, udp(b"hello")))]), *own_table)[0]
    (found,) = packets(pcap(RTAC, [rtac_packet(5.0, 1, b"\x05\x64\x05\xc0")]))
    assert "rtacser" in found and "bustap" not in found
    switched_off = ("-o", "bustap.serial_captures:false")
    assert "owen" not in packets(pcap(USER0, [(1.0, READ)]), *switched_off)[0]


def test_a_damaged_bus_raises_no_lua_error_and_reads_the_same_twice():
    scenario = Scenario(glitch_rate=0.3, damage_rate=0.3, faults=("partial-echo",), seed=9)
    reads = adapters.reads(scenario, transmissions(scenario, count=300), "16ms")
    capture = pcap(USER0, [(it.time, it.data) for it in reads])
    once, twice = (packets(capture, *it, "-Y", "bustap.status") for it in ((), ("-2",)))
    assert {"ok", "bad-checksum", "truncated", "unknown"} <= set(shown(once, "bustap.status"))
    assert shown(once, "bustap.summary") == shown(twice, "bustap.summary")
