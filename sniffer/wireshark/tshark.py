"""The user's tshark: where it is, which folders it uses, and what it makes of a capture."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from sniffer.errors import BustapError

QUERY_TIMEOUT = 120
Packet = dict[str, list[Any]]
"""A packet's fields by name, as pyshark gives them: each has `show`, `showname`, `pos`, `size`."""


class Tshark:
    def __init__(self, path: str) -> None:
        self.path = path

    @classmethod
    def find(cls, given: str | None = None) -> "Tshark | None":
        """The given program, or else the one on the PATH or where the installers put it."""
        if given:
            return cls(given)
        from configparser import Error

        from pyshark.tshark.tshark import TSharkNotFoundException, get_process_path

        try:
            return cls(get_process_path())
        except TSharkNotFoundException:
            return None
        except (Error, UnicodeError):
            # pyshark takes any config.ini in the current folder for its own.
            from shutil import which

            return cls(path) if (path := which("tshark")) else None

    def version(self) -> tuple[int, ...]:
        about = self._ask("--version")
        found = re.search(r"\(Wireshark\) (\d+)\.(\d+)\.(\d+)", about)
        if not found:
            raise BustapError(f"{self.path} is not tshark")
        if re.search(r"without\s+Lua|-Lua\b", about):
            raise BustapError(f"{self.path} was built without Lua, so it cannot run the plugin")
        return tuple(map(int, found.groups()))

    def folders(self) -> dict[str, Path]:
        rows = (line.partition(":") for line in self._ask("-G", "folders").splitlines())
        return {name: Path(path.strip()) for name, _, path in rows if path.strip()}

    def packets(
        self, arguments: Sequence[str], environment: Mapping[str, str] | None = None
    ) -> Iterator[Packet]:
        """Raises BustapError at the end if tshark failed, or complained about Lua."""
        from pyshark.tshark.output_parser.tshark_xml import packet_from_xml_packet

        command = [self.path, "-n", *arguments, "-T", "pdml"]
        with (
            tempfile.TemporaryFile() as errors,
            subprocess.Popen(
                command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                env={**os.environ, **(environment or {})},
            ) as process,
        ):
            lines: list[bytes] = []
            for line in process.stdout or ():
                if line.startswith(b"<packet>"):
                    lines = []
                lines.append(line)
                if line.startswith(b"</packet>"):
                    yield _by_name(packet_from_xml_packet(b"".join(lines)))
            status = process.wait()
            errors.seek(0)
            complaint = _complaint(errors.read())
        if status or "Lua" in complaint:
            raise BustapError(f"tshark failed: {complaint or f'exit status {status}'}")

    def _ask(self, *arguments: str) -> str:
        try:
            done = subprocess.run(
                [self.path, *arguments],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=QUERY_TIMEOUT,
            )
        except OSError as error:
            raise BustapError(f"cannot run {self.path}: {error.strerror}") from None
        except subprocess.TimeoutExpired:
            raise BustapError(f"{self.path} gave no answer in {QUERY_TIMEOUT} s") from None
        if done.returncode:
            raise BustapError(f"{self.path} failed: {_complaint(done.stderr)}")
        return done.stdout.decode(sys.getfilesystemencoding(), "surrogateescape")


def _complaint(stderr: bytes) -> str:
    lines = stderr.decode(errors="replace").splitlines()
    return "\n".join(line for line in lines if not line.startswith("Running as user"))[:2000]


def _by_name(packet: Any) -> Packet:
    fields: Packet = {}
    for layer in packet.layers:
        fields.setdefault(layer.layer_name, [])
        # pyshark's public names lose their dots and prefixes, and so can no longer be told apart.
        for name, container in layer._all_fields.items():
            fields.setdefault(name, []).extend(container.all_fields)
    return fields
