"""Inputs of any size, each pressing on one of the limits."""

import struct

from tests.support.files import REPLY, REQUEST, pcap, tcp, with_crc
from tests.support.protocol_examples import from_device, pulsar, to_device

NOW = 1_800_000_000


def timed(packets, step=0.001):
    return ((NOW + number * step, packet) for number, packet in enumerate(packets))


def one_line(characters):
    """A line of hex between two ordinary ones."""
    long = REQUEST.hex().encode() * (characters // 16)
    return b"%b\n%b\n%b\n" % (REQUEST.hex(" ").encode(), long, REPLY.hex(" ").encode())


def claiming_headers(count):
    """Intact DiBUS headers that each promise 32 KB, and enough bytes for the last one."""
    return from_device(7, 1, bytes(32767))[:14] * count + b"." * 32771


def redirects(levels):
    packet = to_device(4)
    for _ in range(levels):
        packet = to_device(9, 0, packet)
    return packet


def nested_records(levels, rows=1):
    return from_device(7, 17, b"\x01" + b"\x7d\x01" * levels + b"\x01" + b"\x2a" * rows)


def flows(count):
    """Connections that all ask before any is answered."""
    ports = range(5000, 5000 + count)
    asking = (tcp(1, REQUEST, port=port) for port in ports)
    answering = (tcp(1, REPLY, back=True, port=port) for port in ports)
    return pcap(101, timed([*asking, *answering], 1e-5))


def late_segments(connections, segments):
    """In each connection, so many segments of 32 KB arrive before the request that they follow."""
    ports, filler = range(5000, 5000 + connections), b"." * (1 << 15)
    packets = [tcp(1 + 8 * n, REQUEST, port=port) for port in ports for n in range(20)]
    packets += (tcp(169 + (n << 15), filler, port=p) for p in ports for n in range(segments))
    packets += (tcp(161, REQUEST, port=port) for port in ports)
    return pcap(101, timed(packets))


def meters(count):
    """Each Pulsar-M meter is read once."""
    addresses = (f"{10_000_000 + number}" for number in range(count))
    return b"".join(
        pulsar(1, b"\1\0\0\0", address) + pulsar(1, struct.pack("<d", 1.5), address)
        for address in addresses
    )


def registers(count):
    """So many different registers, a hundred to a read."""
    reads = (divmod(first, 60_000) for first in range(0, count, 100))
    return b"".join(
        with_crc(struct.pack(">BBHH", unit + 1, 3, start, 100))
        + with_crc(bytes([unit + 1, 3, 200]) + bytes(range(200)))
        for unit, start in reads
    )


def register_profile(entries):
    tables = ("holding", "input", "coil", "discrete")
    rows = (f'"{tables[n >> 16]} {n & 0xFFFF}" = {{ name = "v{n}" }}\n' for n in range(entries))
    return f'protocol = "modbus"\n[values]\n{"".join(rows)}'.encode()
