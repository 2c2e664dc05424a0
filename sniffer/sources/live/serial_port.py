"""A serial port, opened for listening only."""

import errno
import os
import re
import select
import struct
import sys
from contextlib import suppress

import serial

from sniffer.errors import BustapError
from sniffer.line import LineSettings
from sniffer.sources.live.connection import READ_SIZE, Connection, ConnectionLostError, Notify
from sniffer.sources.live.ports import Port, find_again, list_ports, other_users

if sys.platform == "win32":
    _REFUSALS = (OSError, ValueError, OverflowError)
else:
    import fcntl
    import grp
    import termios

    _REFUSALS = (OSError, ValueError, OverflowError, NotImplementedError, termios.error)

_PSEUDO_TERMINAL = re.compile(r"/dev/(pts/\d+|ttys\d{3})")
_UNPLUGGED = "port unplugged or closed"
_SHARED = "another program is reading the same port"
_NOT_THERE = "no such port; plug the adapter in, or see `bustap ports`"


class SerialPort(Connection):
    def __init__(self, name: str, line: LineSettings | None, notify: Notify) -> None:
        self._name = name
        self._line = line or LineSettings()
        self._notify = notify
        self._port = serial.Serial(exclusive=True)
        # Raised, they key the transmitter of some adapters.
        self._port.dtr = self._port.rts = False
        self._is_pty = False
        self._adapter: Port | None = None
        self._neighbours: list[Port] = []
        self._pty_birth: int | None = None
        self._overruns = 0

    def open(self) -> str:
        device = self._port.port = self._locate()
        self._is_pty = _PSEUDO_TERMINAL.fullmatch(os.path.realpath(device)) is not None
        try:
            self._apply(self._line)
            self._port.open()
            self._tune(check_errors=False)
            self._remember(device)
        except _REFUSALS as error:
            self.close()
            raise BustapError(f"{device}: {_explain(error, device, self._line)}") from None
        if not self._is_pty and (users := other_users(device)):
            self._notify(
                f"{device} is also open in {', '.join(users)}: each byte reaches only one of the "
                "programs, so tap the bus with an adapter of its own"
            )
        return f"listening to {device} at {self._line}"

    def configure(self, line: LineSettings, check_errors: bool) -> bool:
        """Change the settings and discard what is waiting; False if the port refuses them.

        With `check_errors`, a character with a parity or framing error reads as 00 (not on
        Windows). Opening the port anew instead would pulse DTR and RTS.
        """
        try:
            self._apply(line)
            self._tune(check_errors)
            self._port.reset_input_buffer()
        except _REFUSALS:
            return False
        return True

    def read(self, timeout: float) -> bytes:
        try:
            return self._read_waiting(timeout)
        except BlockingIOError:
            return b""
        except OSError:
            raise ConnectionLostError(_UNPLUGGED) from None

    def close(self) -> None:
        with suppress(OSError):
            self._port.close()

    def overrun(self) -> tuple[int, str] | None:
        earlier, self._overruns = self._overruns, self._count_overruns()
        lost = self._overruns - earlier
        return (lost, f"port overrun: at least {lost} bytes were lost") if lost > 0 else None

    def _read_waiting(self, timeout: float) -> bytes:
        if sys.platform == "win32":
            if self._port.timeout != timeout:
                self._port.timeout = timeout
            # read(n) would wait for all n bytes, and so merge arrivals.
            first = self._port.read(1)
            return first and first + self._port.read(self._port.in_waiting)
        else:
            handle = self._port.fileno()
            if not select.select([handle], [], [], timeout)[0]:
                return b""
            if data := os.read(handle, READ_SIZE):
                return data
            still_there = os.isatty(handle)
            raise ConnectionLostError(_SHARED if still_there else _UNPLUGGED)

    def _locate(self) -> str:
        if self._adapter:
            found = find_again(self._adapter, self._neighbours, list_ports())
            if not found:
                raise BustapError(f"{self._name}: waiting for the adapter to be plugged in again")
            return found.device
        if self._pty_birth is not None and not self._is_new_pty_link():
            raise BustapError(f"{self._name}: waiting for a new link to a pseudo-terminal")
        return self._name

    def _is_new_pty_link(self) -> bool:
        # A closed pty's number goes to the next terminal that anybody opens. Keep out of that one.
        with suppress(OSError):
            return os.path.islink(self._name) and self._birth() != self._pty_birth
        return False

    def _birth(self) -> int:
        return os.lstat(self._name).st_ctime_ns

    def _remember(self, device: str) -> None:
        self._overruns = self._count_overruns()
        self._pty_birth = self._birth() if self._is_pty else None
        if self._adapter:
            return
        ports = list_ports()
        real = device.removeprefix("\\\\.\\") if os.name == "nt" else os.path.realpath(device)
        usb = (port for port in ports if port.usb_id and port.device.lower() == real.lower())
        self._adapter = next(usb, None)
        self._neighbours = [port for port in ports if port != self._adapter]

    def _apply(self, line: LineSettings) -> None:
        if self._is_pty:
            line = line._replace(data_bits=8, parity="N")  # A pty refuses anything else.
        # On an open port each assignment applies all four, so only the last one's failure counts.
        framing = {"bytesize": line.data_bits, "parity": line.parity, "stopbits": line.stop_bits}
        for setting, value in framing.items():
            with suppress(*_REFUSALS):
                setattr(self._port, setting, value)
        self._port.baudrate = line.baud

    def _tune(self, check_errors: bool) -> None:
        if sys.platform == "win32":
            self._port.set_buffer_size(rx_size=READ_SIZE)
        else:
            attributes = termios.tcgetattr(self._port.fileno())
            # Left on by another program, these would discard input at a break or a bad character.
            flags = attributes[0] & ~(termios.BRKINT | termios.IGNPAR | termios.INPCK)
            flags |= termios.INPCK if check_errors else 0
            if flags != attributes[0]:
                termios.tcsetattr(self._port.fileno(), termios.TCSANOW, [flags, *attributes[1:]])
        if sys.platform == "linux":
            with suppress(ValueError):  # Many drivers have no such mode.
                self._port.set_low_latency_mode(True)

    def _count_overruns(self) -> int:
        if sys.platform == "linux":
            with suppress(OSError):
                # struct serial_icounter_struct: the UART's overruns, and those of the tty buffer.
                raw = fcntl.ioctl(self._port.fileno(), termios.TIOCGICOUNT, bytes(80))
                counters: tuple[int, ...] = struct.unpack("20i", raw)
                return counters[7] + counters[10]
        return 0


def _explain(error: Exception, device: str, line: LineSettings) -> str:
    code = getattr(error, "errno", None)
    text = str(error)
    # On Windows pyserial gives only text, and access is denied to a port that is in use.
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in text:
        return _NOT_THERE
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in text:
        user = ", ".join(other_users(device)) or "another program"
        return f"the port is in use by {user}; close that, or tap the bus with a second adapter"
    if code in (errno.EACCES, errno.EPERM):
        return f"permission denied; {_permission_advice(device)}"
    if text.startswith("Could not configure port"):
        return "this is no working serial port; see `bustap ports`"
    if code and code != errno.EINVAL:
        return f"cannot open the port ({os.strerror(code)})"
    return f"the port does not accept {line}; check --baud and --line"


def _permission_advice(device: str) -> str:
    group = "dialout"
    if sys.platform != "win32":
        with suppress(OSError, KeyError):
            # uucp on Arch, for example. Joining root or tty would be bad advice.
            owner = grp.getgrgid(os.stat(device).st_gid).gr_name
            group = group if owner in ("root", "tty", "wheel") else owner
    return f"join the {group} group (sudo usermod -aG {group} $USER) and log in again"
