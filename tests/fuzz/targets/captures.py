"""pcap and pcapng files, and the networks in them. The first byte chooses the options."""

import gzip
import io

from sniffer.events import Chunk, Link
from sniffer.line import LineSettings
from sniffer.outputs.formats import start_export
from tests.fuzz.downstream import DECODING, frames_in, use_if_new
from tests.support.files import ACK, FIN, REPLY, REQUEST, SYN, Pcapng, ip, pcap, tcp, udp
from tests.support.traffic import frames_of

REFRAME, WITH_LINE = 1, 2
NOW = 1_800_000_000


def _timed(*packets):
    return [(NOW + number / 50, packet) for number, packet in enumerate(packets)]


def _files():
    datagram = udp(REQUEST + REPLY)
    connection = (
        *(tcp(0, flags=SYN), tcp(50, flags=SYN | ACK, ack=1, back=True)),
        *(tcp(5, REQUEST[4:]), tcp(1, REQUEST[:6]), tcp(51, REPLY, ACK, 9, back=True)),
        *(tcp(20, REQUEST, FIN), tcp(60, flags=FIN | ACK, ack=29, back=True)),
    )
    yield pcap(101, _timed(*connection))
    yield pcap(101, _timed(tcp(9, REQUEST), tcp(1, REQUEST), tcp(30, REQUEST, port=7)))
    yield pcap(101, _timed(ip(17, datagram[16:], fragment=2), ip(17, datagram[:16], fragment=8192)))
    yield pcap(101, _timed(ip(0, b"\x11" + bytes(7) + datagram, "::1", "::2")), ">", 10**9)
    for link_type, header in (
        (1, bytes(12) + b"\x81\0\0\1\x08\0"),
        (113, bytes(14) + b"\x08\0"),
        (0, bytes(4)),
        (9, b"\xff\x03\0\x21"),
        (252, b"\0\x0c\0\4ip\0\0\0\0\0\0"),
    ):
        yield pcap(link_type, _timed(header + ip(17, datagram)))
    yield pcap(250, _timed(bytes(8) + b"\1\0\0\0" + REQUEST, bytes(8) + b"\7\0\0\0" + REPLY))
    yield gzip.compress(pcap(147, _timed(REQUEST, REPLY)), mtime=0)
    for order in "<>":
        file = Pcapng(order).interface(147, {2: b"COM1", 9: b"\x83", 14: bytes(8)}).interface(101)
        file.packet(0, 8, REQUEST, {2: b"\1\0\0\2"}).packet(1, 9, tcp(1, REQUEST))
        yield file.block(3, b"\x09\0\0\x09" + REPLY).data
    link = Link("COM1", LineSettings())
    for name in ("pcap", "pcapng"):
        stored = io.BytesIO()
        chunks = [Chunk(link, data, time) for time, data in _timed(REQUEST, REPLY, b"\0")]
        start_export(name, stored)(frames_of(chunks, DECODING))
        yield stored.getvalue()


def seeds():
    return (bytes([number % 4]) + file for number, file in enumerate(_files()))


def check(data):
    flags = int.from_bytes(data[:1])
    line = LineSettings() if flags & WITH_LINE else None
    use_if_new(frames_in(data[1:], input_format="pcap", reframe=bool(flags & REFRAME), line=line))
