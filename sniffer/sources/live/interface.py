"""iface:NAME: the packets on a network interface, captured by scapy but not dissected by it."""

import logging
import socket
import struct
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

from sniffer.errors import BustapError
from sniffer.sources.live.connection import Connection, ConnectionLostError

MAX_PACKET = 262144
_KERNEL_BUFFER = 8 * 2**20
# From scapy's first layer to pcap's link type.
_LINK_TYPES = {
    "Loopback": 0,
    "Ether": 1,
    "IP": 101,
    "IPv46": 101,
    "IPv6": 101,
    "CookedLinux": 113,
    "CookedLinuxV2": 276,
}
_SOL_PACKET, _PACKET_STATISTICS, _PACKET_IGNORE_OUTGOING = 263, 6, 23
_ARPHRD_LOOPBACK = 772
_RIGHTS = {
    "linux": "run as root, or with the CAP_NET_RAW capability",
    "darwin": "run with sudo, or install Wireshark's ChmodBPF",
    "win32": "install Npcap, and run as administrator if it is restricted to them",
}


class Interface(Connection):
    """A read is one packet, and `channel` is its link type."""

    _socket: Any

    def __init__(self, name: str, bpf: str | None) -> None:
        self._name = name
        self._bpf = bpf

    def open(self) -> str:
        logging.getLogger("scapy").setLevel(logging.CRITICAL)
        import_module("scapy.layers.inet6")  # Brings the link layers, and this system's sockets.
        from scapy.config import conf
        from scapy.error import Scapy_Exception

        conf.bufsize = _KERNEL_BUFFER
        conf.ifaces.reload()
        wanted = self._name.removeprefix("iface:")
        known = [face for face in conf.ifaces.values() if wanted in (face.name, face.network_name)]
        if not known:
            names = ", ".join(sorted(face.name for face in conf.ifaces.values()))
            raise BustapError(f"{self._name}: no such interface; there are {names or 'none'}")
        try:
            self._socket = known[0].l2listen()(iface=known[0], filter=self._bpf)
        except (OSError, RuntimeError, Scapy_Exception) as error:
            raise BustapError(f"{self._name}: {self._explain(error)}") from None
        if sys.platform == "linux" and self._socket.ins.getsockname()[3] == _ARPHRD_LOOPBACK:
            # Loopback shows each packet twice: as it leaves, and as it arrives.
            with suppress(OSError):
                self._socket.ins.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
        return f"listening to {self._name}"

    def read(self, timeout: float) -> bytes:
        try:
            if not self._socket.select([self._socket], timeout):
                return b""
            layer, packet, _ = self._socket.recv_raw(MAX_PACKET)
        except OSError as error:
            raise ConnectionLostError(f"interface lost ({error.strerror or error})") from None
        if not packet:
            return b""
        if layer.__name__ not in _LINK_TYPES:
            raise BustapError(f"{self._name}: cannot read its link type, {layer.__name__}")
        self.channel = _LINK_TYPES[layer.__name__]
        return bytes(packet)

    def close(self) -> None:
        self._socket.close()

    def overrun(self) -> tuple[int, str] | None:
        if sys.platform == "linux" and isinstance(self._socket.ins, socket.socket):
            # Reading the counters resets them.
            counters = self._socket.ins.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8)
            if lost := struct.unpack("II", counters)[1]:
                return 0, f"the system dropped {lost} packets; narrow the capture with --bpf"
        return None

    def _explain(self, error: Exception) -> str:
        text = str(error)
        if isinstance(error, PermissionError | RuntimeError) or "ermission" in text:
            return f"no right to capture; {_RIGHTS.get(sys.platform, 'run as root')}"
        if self._bpf and "libpcap" in text:
            return "--bpf needs libpcap; install it, or leave the filter out"
        if self._bpf and "filter" in text:
            return f"{self._bpf!r} is no BPF filter; an example is 'tcp port 502'"
        return f"cannot capture ({text})"
