import gzip
import struct
import subprocess
import tracemalloc

import pytest

from sniffer.events import BACKWARD, FORWARD, SHARED, Break
from sniffer.line import LineSettings
from sniffer.sources.base import SourceOptions
from sniffer.sources.files.captures.containers import PcapngReader, PcapReader
from sniffer.sources.files.opening import open_file
from tests.support import corpus, program
from tests.support.files import REPLY, REQUEST, Pcapng, Reading, ip, pcap, read, udp

START = 1_800_000_000
PACKETS = [(START + 0.25, REQUEST), (START + 0.5, REPLY)]


class Listing:
    """Contents that only list the packets."""

    def __init__(self):
        self.packets = []

    def interface(self, link_type, name):
        return lambda data, time, direction, cut: self.packets.append((time, len(data))) or ()

    def end_section(self):
        return ()


def test_counts_and_times_agree_with_tshark():
    paths = sorted(corpus("pcap").iterdir())
    assert paths
    for path in paths:
        fields = ["-e", "frame.time_epoch", "-e", "frame.cap_len", "-e", "frame.encap_type"]
        shown = subprocess.run(
            [program("tshark"), "-r", path, "-T", "fields", *fields], capture_output=True, text=True
        )
        # tshark lists custom blocks too, which have no encapsulation.
        rows = [row.split("\t") for row in shown.stdout.splitlines() if not row.endswith("\t")]
        listing = Listing()
        reader = (PcapngReader if path.suffix == ".pcapng" else PcapReader)(listing)
        list(reader.feed(path.read_bytes()))
        expected = [
            (pytest.approx(float(time), abs=3e-7, rel=0) if time else None, int(size))
            for time, size, _ in rows
        ]
        assert listing.packets == expected, path.name


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("parts", [10**6, 10**9])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_pcap_in_every_form(tmp_path, order, parts, pack):
    reading = read(tmp_path, pack(pcap(147, PACKETS, order, parts)))
    assert list(zip(reading.times, reading.data, strict=True)) == PACKETS
    assert (reading.error, reading.chunks[0].link.line) == (None, None)


@pytest.mark.parametrize("order", "<>")
def test_pcapng_interfaces_resolutions_offsets_and_directions(tmp_path, order):
    capture = Pcapng(order).interface(148, {2: b"COM7", 9: b"\x03"})
    capture.interface(162, {9: b"\x8a", 14: struct.pack(f"{order}q", START)})
    capture.packet(0, 1500, REQUEST, {1: b"note", 2: struct.pack(f"{order}I", 2)})
    capture.packet(0, 1750, REPLY, {2: struct.pack(f"{order}I", 1)})
    capture.block(0x0BAD, b"anything").packet(1, 512, REQUEST)
    capture.block(3, struct.pack(f"{order}I", len(REPLY)) + REPLY)
    other = Pcapng("<>"[order == "<"]).interface(101).packet(0, 10**6, ip(17, udp(REQUEST)))
    line = LineSettings(19200)
    reading = read(tmp_path, capture.data + other.data, line=line)
    assert reading.data == [REQUEST, REPLY, REQUEST, REPLY, REQUEST]
    assert reading.times == [1.5, 1.75, START + 0.5, None, 1.0]
    assert reading.directions == [FORWARD, BACKWARD, SHARED, SHARED, FORWARD]
    links = [chunk.link for chunk in reading.chunks]
    assert (links[0].name, links[0].line, len(set(links))) == ("COM7", line, 3)


@pytest.mark.parametrize("link_type", [250, 147])
def test_rtac_gives_directions_and_faults(tmp_path, link_type):
    def packet(kind, data=b""):
        return START, struct.pack(">IIB3x", START, 0, kind) + data

    packets = [packet(0), packet(1, REQUEST), packet(3), packet(2, REPLY), packet(8)]
    reading = read(tmp_path, pcap(link_type, packets))
    assert (reading.data, reading.directions) == ([REQUEST, REPLY], [FORWARD, BACKWARD])
    assert reading.events[-1].reason == "parity error"


def test_a_serial_packet_cut_by_the_snap_length_is_marked(tmp_path):
    (tmp_path / "whole").write_bytes(pcap(147, PACKETS))
    subprocess.run([program("editcap"), "-s", "8", "whole", "cut"], cwd=tmp_path, check=True)
    *_, mark = Reading(tmp_path / "cut").events
    assert isinstance(mark, Break)
    assert mark.reason == "1 byte cut off by the capture's snap length"


def test_pdus_exported_by_wireshark(tmp_path):
    def exported(name, data):
        return START, struct.pack(">HH8s4x", 12, 8, name) + data

    packets = [exported(b"mbrtu", REQUEST), exported(b"ip", ip(17, udp(REPLY)))]
    assert read(tmp_path, pcap(252, packets)).data == [REQUEST, REPLY]


def test_an_unread_link_type_is_named(tmp_path):
    assert "2 packets of link type 253 (netlink)" in read(tmp_path, pcap(253, PACKETS)).error
    capture = Pcapng().interface(147).interface(999).packet(1, 1, b"?").packet(0, 2, REQUEST)
    reading = read(tmp_path, capture.data)
    assert (reading.data, reading.error) == ([REQUEST], None)
    assert reading.messages == ["passed over 1 packet of link type 999, which bustap does not read"]


@pytest.mark.parametrize(
    ("tail", "cause"),
    [
        (struct.pack("<III", 6, 1 << 30, 0), "the limit is 16 MB"),
        (bytes(64), "claims 0 bytes"),
        (struct.pack("<II20xI", 6, 32, 36), "two lengths differ"),
        (struct.pack("<II12xIII", 6, 32, 99, 99, 32), "longer than its block"),
        (struct.pack("<III16xI", 6, 32, 5, 32), "interface 5 is not described"),
        (b"\x06\0\0", "cut short"),
    ],
)
def test_a_damaged_pcapng_says_where_it_broke(tmp_path, tail, cause):
    good = Pcapng().interface(147).packet(0, 1, REQUEST).data
    reading = read(tmp_path, good + tail)
    assert reading.data == [REQUEST]
    assert cause in reading.error
    assert f"at byte {len(good)}, after packet 1" in reading.error


@pytest.mark.parametrize("tail", [b"\xff" * 16, bytes(64), b"\1"])
def test_a_damaged_pcap_says_where_it_broke(tmp_path, tail):
    reading = read(tmp_path, pcap(147, PACKETS) + tail)
    assert reading.data == [REQUEST, REPLY]
    assert "at byte 73, after packet 2" in reading.error


def test_a_cut_or_damaged_gzip_gives_what_it_can(tmp_path):
    packed = gzip.compress(pcap(147, PACKETS * 50), compresslevel=0)
    cut = read(tmp_path, packed[:-100])
    assert len(cut.data) == 96
    assert "gzip data is cut short" in cut.error
    wrong_checksum = read(tmp_path, packed[:-8] + bytes(8))
    assert len(wrong_checksum.data) == 100
    assert "gzip data is damaged" in wrong_checksum.error


def test_a_gzip_bomb_is_streamed(tmp_path):
    path = tmp_path / "zeros.gz"
    path.write_bytes(gzip.compress(bytes(16 << 20)) * 4)
    tracemalloc.start()
    source = open_file(str(path), SourceOptions())
    total = sum(len(chunk.data) for chunk in source)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    source.close()
    assert total == 64 << 20
    assert peak < 4 << 20
    assert source.progress() == (path.stat().st_size,) * 2
