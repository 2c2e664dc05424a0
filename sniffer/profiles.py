"""Finds profiles, shipped or in the user's files, and assigns them as --profile says."""

import codecs
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import dissectors.profiles
from dissectors.language import Protocol
from dissectors.profiles.assignments import EVERY_ADDRESS, Assignments
from dissectors.profiles.model import Profile
from sniffer.errors import BustapError, UsageError

if TYPE_CHECKING:
    from dissectors.profiles.parser import Site

LARGEST_FILE = 16 << 20
_PLAIN = str.maketrans("\r\xa0\u202f", "\n  ")
"""Text copied from a manual has no-break spaces."""
_SHIPPED = Path(dissectors.profiles.__file__).parent


class Catalogue:
    def __init__(self, protocols: Sequence[Protocol]) -> None:
        self._protocols = protocols
        self._users: list[Profile] = []
        self._shipped: list[Profile] | None = None

    def profiles(self) -> list[Profile]:
        """The user's first, so that they win over shipped ones of the same name or model."""
        if self._shipped is None:
            self._shipped = [self._profile_in(path) for path in sorted(_SHIPPED.glob("*/*.toml"))]
        return self._users + self._shipped

    def apply(self, option: str, assignments: Assignments) -> dict[str, int]:
        """Carry out one `[ADDRESS=]NAME_OR_FILE`. Returns the settings that a site file makes."""
        address, name = _address_and_name(option)
        found = self._find(name, Path())
        if isinstance(found, Profile):
            try:
                self.assign(address, found, assignments)
            except ValueError as error:
                raise UsageError(f"--profile {option}: {error}") from None
            return {}
        if address != EVERY_ADDRESS:
            raise UsageError(f"{name} describes a whole site: give it without an address")
        self._users[:0] = found.profiles
        # Many devices share a profile, whose file is read only once.
        named: dict[str, Profile | Site] = {
            each.name: each for each in found.profiles if not each.name.lower().endswith(".toml")
        }
        for address, profile_name in found.devices:
            try:
                profile = named.get(profile_name) or self._find(profile_name, Path(name).parent)
                named[profile_name] = profile
                if not isinstance(profile, Profile):
                    raise ValueError(f"{profile_name} describes a site, not a device")
                self.assign(address, profile, assignments)
            except (ValueError, BustapError) as error:
                raise BustapError(f'{name}: devices."{address}": {error}') from None
        return found.settings

    def from_anywhere(self, option: str) -> str:
        """The same option, with the whole path of any file that it names."""
        address, name = _address_and_name(option)
        is_file = os.path.isfile(name) and not _shipped_file(name)
        return f"{address}={os.path.abspath(name)}" if is_file else option

    def assign(self, address: str, profile: Profile, assignments: Assignments) -> None:
        """Raises ValueError if the address is none of the profile's protocol."""
        protocol = next(each for each in self._protocols if each.names.prefix == profile.protocol)
        plain = address.strip()
        assignments.give(
            plain if plain == EVERY_ADDRESS else protocol.profiles.address(plain), profile
        )

    def text_of(self, name: str) -> str:
        """The file of a shipped profile."""
        if path := _shipped_file(name):
            return path.read_text(encoding="utf-8")
        raise self._no_such(name)

    def _find(self, name: str, folder: Path) -> "Profile | Site":
        path = folder / name
        if not name.lower().endswith(".toml"):
            for profile in self.profiles():
                if profile.name.lower() == name.lower():
                    return profile
            if not os.path.isfile(path):
                raise self._no_such(name)
        found = self._read(path)
        if isinstance(found, Profile):
            self._users.insert(0, found)
        return found

    def _no_such(self, name: str) -> BustapError:
        from difflib import get_close_matches

        close = get_close_matches(name.lower(), [profile.name for profile in self.profiles()], 1)
        hint = f" (did you mean {close[0]}?)" if close else ""
        return BustapError(f"no profile {name!r}{hint}; `bustap profiles` lists them")

    def _profile_in(self, path: Path) -> Profile:
        found = self._read(path)
        assert isinstance(found, Profile)
        return found

    def _read(self, path: Path) -> "Profile | Site":
        from dissectors.profiles.parser import ProfileError, parse

        try:
            with path.open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
            if len(data) > LARGEST_FILE:
                raise ProfileError(f"larger than {LARGEST_FILE >> 20} MB, so no profile")
            wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
            text = data.decode("utf-16" if wide else "utf-8-sig")
            return parse(text.replace("\r\n", "\n").translate(_PLAIN), path.stem, self._protocols)
        except OSError as error:
            raise BustapError(f"{path}: {error.strerror}") from None
        except UnicodeDecodeError as error:
            line = data.count(b"\n", 0, error.start) + 1
            raise BustapError(f"{path}: line {line} is not UTF-8; save the file as UTF-8") from None
        except ProfileError as error:
            raise BustapError(f"{path}: {error}") from None


def _shipped_file(name: str) -> Path | None:
    return next((path for path in _SHIPPED.glob("*/*.toml") if path.stem == name.lower()), None)


def _address_and_name(option: str) -> tuple[str, str]:
    address, equals, name = option.partition("=")
    return (address, name) if equals and not os.path.isfile(option) else (EVERY_ADDRESS, option)
