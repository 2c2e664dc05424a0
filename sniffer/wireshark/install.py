"""Puts the plugin and the extcap launcher where Wireshark looks, and takes them away again."""

import os
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from dissectors.backends.lua.plugin import FIRST_LINE
from sniffer.errors import BustapError

_LAUNCHER_MARK = "Written by `bustap wireshark install`."
_EXTCAP_MOVED_IN = (4, 2)


class Places(NamedTuple):
    plugin: Path
    launchers: tuple[Path, ...]
    """More than one where the version of Wireshark is not known; each version reads only one."""


def places(
    folders: Mapping[str, Path], version: tuple[int, ...] | None, windows: bool = os.name == "nt"
) -> Places:
    """From `tshark -G folders`; what that does not say is the platform's default."""
    if windows:
        library = configuration = Path(os.environ.get("APPDATA") or Path.home()) / "Wireshark"
    else:
        library = Path.home() / ".local" / "lib" / "wireshark"
        configuration = Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config")
        configuration /= "wireshark"
    older = folders.get("Personal configuration", configuration) / "extcap"
    newer = folders.get("Personal Extcap path", library / "extcap")
    if "Personal Extcap path" in folders or (version and version >= _EXTCAP_MOVED_IN):
        chosen = [newer]
    else:
        chosen = [older] if version or older == newer else [older, newer]
    return Places(
        folders.get("Personal Lua Plugins", library / "plugins") / "bustap.lua",
        tuple(folder / ("bustap.bat" if windows else "bustap") for folder in chosen),
    )


def launcher(arguments: Sequence[str], windows: bool = os.name == "nt") -> bytes:
    """A script that runs this very Python, whatever PATH and folder Wireshark starts it with."""
    words = [sys.executable, "-P", "-m", "sniffer.wireshark.extcap", *arguments]
    if not windows:
        return os.fsencode(f'#!/bin/sh\n# {_LAUNCHER_MARK}\nexec {shlex.join(words)} "$@"\n')
    command = " ".join(f'"{word.replace("%", "%%")}"' for word in words)
    # Without the code page, cmd misreads a path with a Cyrillic user name.
    lines = ["@echo off", f"rem {_LAUNCHER_MARK}", "chcp 65001 >nul", f"{command} %*", ""]
    return "\r\n".join(lines).encode()


def install(where: Places, plugin: str, script: bytes) -> Iterator[str]:
    """Says what it did, a file at a time. It never replaces a file that is not ours."""
    files = {where.plugin: plugin.encode(), **dict.fromkeys(where.launchers, script)}
    for path in files:
        if os.path.lexists(path) and not is_ours(path):
            raise BustapError(f"{path} exists and is not bustap's: move it away first")
    for path, content in files.items():
        verb = "Replaced" if path.exists() else "Installed"
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            # It may be a link into a checkout, which must stay as it is.
            path.unlink(missing_ok=True)
            path.write_bytes(content)
            if path != where.plugin:
                path.chmod(0o755)
        except OSError as error:
            raise BustapError(f"cannot write {path}: {error.strerror}") from None
        yield f"{verb} the {'plugin' if path == where.plugin else 'extcap launcher'}: {path}"


def uninstall(*everywhere: Places) -> Iterator[str]:
    for path in dict.fromkeys(p for each in everywhere for p in (each.plugin, *each.launchers)):
        if is_ours(path):
            try:
                path.unlink()
            except OSError as error:
                raise BustapError(f"cannot remove {path}: {error.strerror}") from None
            yield f"Removed {path}"
        elif os.path.lexists(path):
            yield f"Left {path}, which is not bustap's"


def is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            opening = file.read(256)
    except OSError:
        return False
    return FIRST_LINE.encode() in opening or _LAUNCHER_MARK.encode() in opening
