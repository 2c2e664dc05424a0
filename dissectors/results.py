"""What dissecting a frame yields."""

from collections.abc import Iterator
from typing import Any

from msgspec import Struct

SEVERITIES = ("note", "warning", "error")
STATUSES = ("ok", "bad-checksum", "truncated", "malformed", "unknown")
REQUEST = "request"
RESPONSE = "response"


class Finding(Struct, frozen=True, gc=False):
    """Something worth knowing about a frame. `start` and `end` are offsets in its wire bytes."""

    code: str
    severity: str
    text: str
    start: int
    end: int


class Value(Struct, omit_defaults=True, gc=False):
    """One reading or setting. `value` is a number, a text, None or a list of those."""

    name: str
    value: Any
    unit: str | None
    guessed: bool
    label: str | None = None
    """What the number means, where it is one of a set."""
    time: str | None = None
    """The device's own date for an archive row, in ISO 8601."""


def leaves(value: Any) -> Iterator[Any]:
    """The numbers and texts in a value, however its lists nest."""
    if isinstance(value, list):
        for each in value:
            yield from leaves(each)
    elif value is not None:
        yield value


class TreeNode(Struct):
    """A line of the detail view. `start` and `end` are offsets in the frame's wire bytes."""

    text: str
    start: int
    end: int
    field: str | None = None
    value: Any = None
    children: list["TreeNode"] = []
