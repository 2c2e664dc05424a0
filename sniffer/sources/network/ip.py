"""IPv4 and IPv6: addresses, the payload, and fragments put together again."""

import struct

TCP, UDP = 6, 17
MAX_FRAGMENTED = 64
"""Datagrams that may wait for fragments at once; the oldest gives way."""
MAX_FRAGMENTS = 64

Datagram = tuple[bytes, bytes, int, bytes, int]
"""Source, destination, protocol, payload, and how many bytes the capture cut off its end."""

_V4 = struct.Struct(">BxHHHxBxx4s4s")
_V6 = struct.Struct(">4xHBx16s16s")
_V6_FRAGMENT = struct.Struct(">BxHI")
_V6_OPTIONS, _FRAGMENT, _AUTHENTICATION = (0, 43, 60), 44, 51


class IpReader:
    def __init__(self) -> None:
        self._fragments: dict[tuple[bytes, bytes, int, int], dict[int, tuple[bytes, bool]]] = {}

    def read(self, packet: bytes) -> Datagram | None:
        """None for what is no IP packet, and for a fragment that does not complete one."""
        if len(packet) < _V4.size:
            return None
        if packet[0] >> 4 != 4:
            return self._read_v6(packet) if packet[0] >> 4 == 6 else None
        first, length, identity, fragment, protocol, source, destination = _V4.unpack_from(packet)
        length = length or len(packet)  # zero where the network card does the segmenting
        start = (first & 15) * 4
        if not _V4.size <= start <= length:
            return None
        payload = packet[start:length]
        if fragment & 0x3FFF:
            key = source, destination, protocol, identity
            return self._join(key, (fragment & 0x1FFF) * 8, payload, bool(fragment & 0x2000))
        return source, destination, protocol, payload, length - start - len(payload)

    def _read_v6(self, packet: bytes) -> Datagram | None:
        if len(packet) < _V6.size:
            return None
        length, protocol, source, destination = _V6.unpack_from(packet)
        start, end = _V6.size, _V6.size + length if length else len(packet)
        while protocol not in (TCP, UDP):
            if start + 8 > min(end, len(packet)):
                return None
            if protocol in _V6_OPTIONS:
                protocol, start = packet[start], start + 8 + packet[start + 1] * 8
            elif protocol == _AUTHENTICATION:
                protocol, start = packet[start], start + 8 + packet[start + 1] * 4
            elif protocol == _FRAGMENT:
                protocol, place, identity = _V6_FRAGMENT.unpack_from(packet, start)
                key = source, destination, protocol, identity
                return self._join(key, place & 0xFFF8, packet[start + 8 : end], bool(place & 1))
            else:
                return None
        return source, destination, protocol, packet[start:end], max(0, end - len(packet))

    def _join(
        self, key: tuple[bytes, bytes, int, int], offset: int, data: bytes, more: bool
    ) -> Datagram | None:
        pieces = self._fragments.setdefault(key, {})
        if len(self._fragments) > MAX_FRAGMENTED:
            del self._fragments[next(iter(self._fragments))]
        if len(pieces) < MAX_FRAGMENTS and offset + len(data) <= 0xFFFF:
            pieces[offset] = data, more
        whole = b""
        for start, (piece, continues) in sorted(pieces.items()):
            if start > len(whole):
                break
            whole += piece[len(whole) - start :]
            if not continues:
                del self._fragments[key]
                return key[0], key[1], key[2], whole, 0
        return None
