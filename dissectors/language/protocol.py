"""A whole protocol: how its frames are found, how they pair up, and what is in them."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from msgspec import Struct

from dissectors.language.checker import check_expression, check_layouts
from dissectors.language.expressions import (
    ANY,
    BOOL,
    BYTES,
    FRAME,
    INT,
    REQUEST,
    SETTINGS,
    TEXT,
    DescriptionError,
    Expr,
    Operand,
)
from dissectors.language.functions import lookup
from dissectors.language.names import Field, Namespace, Problem
from dissectors.language.nodes import Check, Layout, walk
from dissectors.results import REQUEST as REQUEST_ROLE
from dissectors.results import RESPONSE

ANY_BYTE = range(256)
LONGEST_PREFIX = 16


class Shape(Struct, frozen=True, eq=False):
    """One way a frame can look on the wire."""

    prefix: Sequence[int | Iterable[int]]
    """For each of the first bytes, its value or the values that it may have."""
    length: Operand = None
    """Of the whole frame, from the prefix in FRAME. None: up to the framing's terminator."""
    role: str | None = None
    """Only breaks ties between shapes that fit the same bytes; Pairing gives the role."""
    when: Operand = True
    """A further condition on the prefix in FRAME. Bytes past the prefix read as zeros."""
    reply_length: Operand = 0
    """For a request in FRAME, the length of its normal reply, if that helps to frame it."""
    reach: int = 0
    """How many bytes `length` looks at, if more than the prefix. Until it has enough of them,
    it must give more than it has."""
    weak: bool = False
    """Noise matches it too easily: amid noise it needs a neighbour or a known station."""

    def __post_init__(self) -> None:
        if not 0 < len(self.prefix) <= LONGEST_PREFIX:
            raise DescriptionError(f"a shape's prefix has 1 to {LONGEST_PREFIX} bytes")
        if self.role not in (None, REQUEST_ROLE, RESPONSE):
            raise DescriptionError(f"{self.role!r} is no role")
        check_expression(self.length, INT, "a shape's length", FRAME)
        check_expression(self.when, BOOL, "a shape's condition", FRAME)
        check_expression(self.reply_length, INT, "a shape's reply length", FRAME)

    def allowed(self) -> list[Sequence[int]]:
        return [(each,) if isinstance(each, int) else tuple(each) for each in self.prefix]


class Framing(Struct, frozen=True, eq=False):
    shapes: Sequence[Shape]
    """The likelier first."""
    intact: Operand
    """Whether the checksum of the wire bytes in FRAME holds."""
    shortest: int
    longest: int
    station: tuple[int, int]
    """Where the bytes are that stay the same in one device's frames."""
    terminator: bytes = b""
    gap_characters: float = 3.5
    gap_seconds: float = 0.0
    """A silence longer than both gaps ends a frame on a wire."""
    network_gap_seconds: float = 0.03
    distinctive: bool = False
    """The prefixes alone show that a damaged frame is of this protocol."""
    open_ended: bool = False
    """Bytes of no listed shape are a frame too, if they are intact and their neighbours or
    silences delimit them."""
    wraps: Operand = False
    """The up to 16 bytes in FRAME end in a header, perhaps damaged, that carries the whole frame
    in REQUEST. That frame is then not cut out by itself."""
    checked: bool = True
    """False if there is no checksum, so that `intact` proves little."""
    priority: int = 0
    """Among protocols that claim the same bytes equally well, the highest wins."""

    def __post_init__(self) -> None:
        check_expression(self.intact, BOOL, "Framing.intact", FRAME)
        check_expression(self.wraps, BOOL, "Framing.wraps", FRAME, REQUEST)
        if not self.shapes or not 0 < self.shortest <= self.longest:
            raise DescriptionError("a framing needs shapes, and 0 < shortest <= longest")
        if not self.terminator and any(shape.length is None for shape in self.shapes):
            raise DescriptionError("a shape needs a length, or its framing a terminator")


class Pairing(Struct, frozen=True, eq=False):
    """Expressions on FRAME and, where they compare, on a pending REQUEST."""

    address: Operand
    """The polled device, as text. A reply that leaves it empty gets its request's."""
    answers: Operand
    """FRAME, if it is a reply, is the reply to REQUEST."""
    role: Operand = ""
    """The text request or response, if FRAME alone shows which it is; else empty."""
    key: Operand = None
    """A new request replaces the pending one with the same key. By default the address."""
    fits: Operand = True
    """FRAME, which alone could be either, is just what a reply to REQUEST would be."""
    lookalike: Operand = FRAME == REQUEST
    """It fits, but could as well be the master's next request: after `patience` it is that."""
    resembles: Operand = False
    """It does not fit, but is still that reply if it comes within `prompt` seconds."""
    reply_alone: Operand = False
    """FRAME, which alone could be either, is a reply even with no request pending."""
    expects_reply: Operand = True
    """It is a fault if the request in FRAME gets no reply."""
    broadcast: Operand = False
    """The request in FRAME is for all devices, and may get several replies."""
    model: Operand = ""
    """What a reply says its device is, as profiles list it under `models`; else empty."""
    prompt: float = 0.05
    patience: float = 0.45
    """Seconds after which a lookalike is a new request, unless the link's replies are slow."""
    timeout: float = 30.0
    """Seconds after which nothing answers a request."""

    def __post_init__(self) -> None:
        check_expression(self.address, TEXT, "Pairing.address", FRAME, SETTINGS)
        check_expression(self.role, TEXT, "Pairing.role", FRAME)
        check_expression(self.key, ANY, "Pairing.key", FRAME)
        check_expression(self.model, TEXT, "Pairing.model", FRAME, REQUEST)
        for name in ("answers", "fits", "lookalike", "resembles"):
            check_expression(getattr(self, name), BOOL, f"Pairing.{name}", FRAME, REQUEST)
        for name in ("reply_alone", "expects_reply", "broadcast"):
            check_expression(getattr(self, name), BOOL, f"Pairing.{name}", FRAME)


class Setting(Struct, frozen=True, eq=False):
    """A choice that the wire does not show. The first choice is the default."""

    name: str
    label: str
    choices: tuple[int, ...]

    @property
    def value(self) -> Expr:
        return lookup(SETTINGS, self.name, self.choices[0])


def _as_written(key: str) -> tuple[str, Mapping[str, Any]]:
    return key, {}


class ProfileRules(Struct, frozen=True, eq=False):
    """How a profile file is read. The functions run only then, and raise ValueError to refuse."""

    types: Mapping[str, Mapping[str, Any]] = {}
    """The types that an entry may have, each with the attributes that `profile_says` then sees."""
    key: Callable[[str], tuple[str, Mapping[str, Any]]] = _as_written
    """From a key as the user wrote it: the key of the Reading, and more attributes."""
    address: Callable[[str], str] = str
    """From an address as the user wrote it: the address as Pairing gives it."""
    has_words: bool = False
    """Values are made of two-byte registers, so entries may say `word_order` and `words`."""


class Protocol(Struct, frozen=True, eq=False):
    name: str
    title: str
    names: Namespace
    framing: Framing
    pairing: Pairing
    layouts: Sequence[Layout]
    """The first reads a whole frame from its wire bytes."""
    content: Operand = FRAME
    """The decoded bytes, from the wire bytes in FRAME."""
    settings: Sequence[Setting] = ()
    profiles: ProfileRules = ProfileRules()

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9_-]+", self.name):
            raise DescriptionError(f"{self.name!r}: a protocol's name is like dcon or modbus-rtu")
        check_expression(self.content, BYTES, "Protocol.content", FRAME)
        check_layouts(self.layouts)
        names = [field.name for field in self.fields()] + [p.code for p in self.problems()]
        if len(set(names)) < len(names):
            twice = sorted({name for name in names if names.count(name) > 1})
            raise DescriptionError(f"{self.name}: two fields or findings share a name: {twice}")

    def fields(self) -> list[Field]:
        used = (getattr(node, "field", None) for node in walk(tuple(self.layouts)))
        return list(dict.fromkeys([*filter(None, used), *self.names.fields()]))

    def problems(self) -> list[Problem]:
        used = (node.problem for node in walk(tuple(self.layouts)) if isinstance(node, Check))
        return list(dict.fromkeys([*self.names.problems(), *used]))
