"""A profile, once read and checked."""

from collections.abc import Mapping
from typing import Any

from msgspec import Struct

Entries = Mapping[str, Mapping[str, Any]]
"""By a reading's key: any of name, unit, scale and labels, and the attributes of its type."""


class Profile(Struct, frozen=True, eq=False):
    name: str
    protocol: str
    """The protocol's field prefix, so that one Modbus profile serves RTU, ASCII and TCP."""
    title: str
    confirmed: str
    """How far the profile can be trusted, and why."""
    entries: Entries
    models: tuple[str, ...] = ()
    """What a device of this model calls itself on the bus."""
    addresses: int = 1
    """How many addresses in a row one device takes, one for each channel."""


class Assignment(Struct, frozen=True, gc=False):
    """The profile of one address."""

    profile: Profile
    device: str
    """The address of the whole device: the base address, if this one is a channel."""
    channel: int | None = None
