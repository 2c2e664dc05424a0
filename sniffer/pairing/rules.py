"""A protocol's pairing expressions as functions, and a request that awaits its reply."""

from collections.abc import Callable, Mapping
from typing import Any

from msgspec import Struct

from dissectors.backends.python import compile_expression, compile_expressions
from dissectors.dissector import Dissector
from dissectors.language import FRAME, Operand, Protocol
from sniffer.events import Record


class Rules:
    def __init__(self, protocol: Protocol, settings: Mapping[str, int]) -> None:
        pairing = self.pairing = protocol.pairing
        self.dissector = Dissector(protocol, settings)
        self.prefix = protocol.names.prefix
        self.settings = settings
        self.address_end = protocol.framing.station[1]
        self.content = None if protocol.content is FRAME else compile_expression(protocol.content)
        key = pairing.address if pairing.key is None else pairing.key
        self.facts = compile_expressions(
            (pairing.address, key, pairing.role, pairing.expects_reply), "b, s"
        )
        self.answers = _on_both(pairing.answers)
        self.fits = _on_both(pairing.fits)
        self.lookalike = _on_both(pairing.lookalike)
        self.resembles = _on_both(pairing.resembles)
        self.model = None if isinstance(pairing.model, str) else _on_both(pairing.model)
        self.reply_alone = compile_expression(pairing.reply_alone)
        self.broadcast = compile_expression(pairing.broadcast)


def _on_both(operand: Operand) -> Callable[[bytes, bytes], Any]:
    return compile_expression(operand, "b, r")


Key = tuple[Rules, Any]


class Request(Struct, gc=False):
    number: int
    record: Record
    rules: Rules
    key: Key
    content: bytes
    repeats: bool
    """A copy of the unanswered request just before it: a retry, or an echo not known as one."""
    echoed: bool = False
    answered: bool = False

    def is_answered_by(self, record: Record, rules: Rules, content: bytes, key: Key) -> bool:
        """If that record is a reply. Where either is damaged, the same device is enough."""
        if self.rules is not rules or (self.answered and not rules.broadcast(self.content)):
            return False
        damaged = not (record.intact and self.record.intact)
        return (damaged and key == self.key) or bool(rules.answers(content, self.content))


def gap_between(earlier: Record, later: Record) -> float | None:
    if later.time is None or earlier.end_time is None:
        return None
    return later.time - earlier.end_time
