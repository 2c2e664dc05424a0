"""Gives each record of a link its role and its request, once, in capture order."""

from collections.abc import Callable, Mapping
from typing import Any

from msgspec import Struct

from dissectors.backends.python import compile_expression
from dissectors.bus import is_glitch
from dissectors.dissector import Dissector
from dissectors.language import FRAME, Operand, Protocol
from dissectors.profiles.assignments import Assignments
from dissectors.results import REQUEST, RESPONSE
from sniffer.events import SHARED, Link, Record
from sniffer.frame import Frame
from sniffer.line import LineSettings

MOST_PENDING_ON_A_WIRE = 4
"""A late reply can still find its request among this many."""
MOST_PENDING_ON_A_NETWORK = 256
ECHO_WITHIN = 0.03
"""Seconds. No master times out and retries as soon as this."""
_ECHOES_TO_BE_SURE = 2


class Rules:
    """One protocol's pairing, compiled."""

    def __init__(self, protocol: Protocol, settings: Mapping[str, int]) -> None:
        pairing = self.pairing = protocol.pairing
        self.dissector = Dissector(protocol, settings)
        self.prefix = protocol.names.prefix
        self.settings = settings
        self.address_end = protocol.framing.station[1]
        self.content = None if protocol.content is FRAME else compile_expression(protocol.content)
        self.address = compile_expression(pairing.address, "b, s")
        self.role = compile_expression(pairing.role)
        self.key = None if pairing.key is None else compile_expression(pairing.key)
        self.answers = _on_both(pairing.answers)
        self.fits = _on_both(pairing.fits)
        self.resembles = _on_both(pairing.resembles)
        self.model = None if isinstance(pairing.model, str) else _on_both(pairing.model)
        self.reply_alone = compile_expression(pairing.reply_alone)
        self.expects_reply = compile_expression(pairing.expects_reply)
        self.broadcast = compile_expression(pairing.broadcast)


def _on_both(operand: Operand) -> Callable[[bytes, bytes], Any]:
    return compile_expression(operand, "b, r")


class _Request(Struct, gc=False):
    number: int
    record: Record
    rules: Rules
    key: tuple[Rules, Any]
    content: bytes
    repeats: bool
    """A copy of the unanswered request just before it: a retry, or an echo not known as one."""
    echoed: bool = False
    answered: bool = False


class Pairer:
    def __init__(self, link: Link, assignments: Assignments) -> None:
        self._assignments = assignments
        self._pending: dict[tuple[Rules, Any], _Request] = {}
        self._most_pending = MOST_PENDING_ON_A_NETWORK if link.network else MOST_PENDING_ON_A_WIRE
        self._character_time = (link.line or LineSettings()).character_time
        self._last: _Request | None = None
        self._slowest = 0.0
        self._echoes = 0
        """How many answered requests in a row came twice."""
        self._request_side = self._reply_side = SHARED

    def place_unknown(self, number: int, record: Record) -> Frame:
        last = self._last
        if not record.raw:
            self._pending, self._last = {}, None
        elif not is_glitch(record.raw):
            if last and self._is_partial_echo(record, last):
                record.echo = True
            # These bytes may have been a request, whose reply must not go to an older one.
            self._pending = {last.key: last} if last and not last.answered else {}
        return Frame(number, record)

    def place(self, number: int, record: Record, rules: Rules) -> Frame:
        content = rules.content(record.raw) if rules.content else record.raw
        address = rules.address(content, rules.settings)
        key = (rules, rules.key(content) if rules.key else address)
        role = record.role or rules.role(content)
        last = self._last
        waiting = last if last and not last.answered and last.rules is rules else None
        if waiting and not record.role and self._is_echo(record, waiting, role, content):
            record.echo = True
        if not record.intact and len(record.raw) < rules.address_end:
            address = None
        frame = Frame(number, record, rules.dissector, role, address)

        if record.echo:
            frame.role = REQUEST
            if waiting:
                waiting.echoed = True
        else:
            if role and record.intact:
                if role == REQUEST:
                    self._request_side = record.direction
                else:
                    self._reply_side = record.direction
            elif not record.role:
                role = frame.role = self._decide(record, rules, content, key, role, waiting)
            if role == REQUEST:
                repeats = waiting is not None and waiting.record.raw == record.raw
                self._open(_Request(number, record, rules, key, content, repeats))
                frame.expects_reply = rules.expects_reply(content)
            else:
                self._answer(frame, rules, content, key)
        if self._assignments.any and address:
            frame.assignment = self._assignments.of(rules.prefix, address)
        return frame

    def _open(self, request: _Request) -> None:
        pending = self._pending
        if pending:
            pending.pop(request.key, None)
            if len(pending) >= self._most_pending:
                del pending[next(iter(pending))]
        pending[request.key] = self._last = request

    def _answer(self, frame: Frame, rules: Rules, content: bytes, key: tuple[Rules, Any]) -> None:
        record = frame.record
        request = self._pending.get(key)
        if request is None or not rules.answers(content, request.content):
            request = self._last
            if request is None or not self._answers_last(record, rules, content, key, request):
                return
        asked = request.record
        if record.time is not None and asked.end_time is not None:
            latency = record.time - asked.end_time
            if latency > rules.pairing.timeout:
                return
            frame.latency = latency = round(latency, 9) if latency > 0 else 0.0
            if latency > self._slowest and request is self._last and record.raw != asked.raw:
                self._slowest = latency
        frame.reply_to = request.number
        request.answered = True
        if asked.intact:
            frame.request = request.content
        if not record.intact:
            return
        self._pending.pop(request.key, None)
        if request.repeats:
            self._echoes += 1
        elif not request.echoed and record.raw != asked.raw:
            self._echoes = 0
        if rules.model and frame.address and (model := rules.model(content, frame.request)):
            self._assignments.learn(rules.prefix, frame.address, model)

    @staticmethod
    def _answers_last(
        record: Record, rules: Rules, content: bytes, key: tuple[Rules, Any], last: _Request
    ) -> bool:
        if last.rules is not rules or (last.answered and not rules.broadcast(last.content)):
            return False
        if record.intact and last.record.intact:
            return bool(rules.answers(content, last.content))
        return key == last.key or bool(rules.answers(content, last.content))

    def _decide(
        self,
        record: Record,
        rules: Rules,
        content: bytes,
        key: tuple[Rules, Any],
        hint: str,
        waiting: _Request | None,
    ) -> str:
        """The role of a frame that could be either, or that is too damaged to be believed."""
        if SHARED != self._request_side != self._reply_side != SHARED and record.direction:
            return REQUEST if record.direction == self._request_side else RESPONSE
        last = self._last
        if waiting is None and last and last.rules is rules and rules.broadcast(last.content):
            waiting = last if record.raw != last.record.raw else None
        if waiting and self._is_reply(record, content, key, hint, waiting):
            return RESPONSE
        return hint or (RESPONSE if rules.reply_alone(content) else REQUEST)

    def _is_reply(
        self, record: Record, content: bytes, key: tuple[Rules, Any], hint: str, request: _Request
    ) -> bool:
        rules, asked = request.rules, request.record
        if not self._answers_last(record, rules, content, key, request):
            return False
        if record.direction != asked.direction:
            return True
        gap = _gap(asked, record)
        in_time = gap is None or gap <= max(rules.pairing.patience, 2 * self._slowest)
        if not record.intact:
            return in_time and not (hint == REQUEST and len(record.raw) == len(asked.raw))
        if not asked.intact:
            copy = sum(a != b for a, b in zip(asked.raw, record.raw, strict=False)) <= 1
            return in_time and (copy or bool(rules.fits(content, request.content)))
        if rules.fits(content, request.content):
            return in_time or record.raw != asked.raw
        return (
            gap is not None
            and gap <= rules.pairing.prompt
            and bool(rules.resembles(content, request.content))
        )

    def _is_echo(self, record: Record, request: _Request, role: str, content: bytes) -> bool:
        asked, rules = request.record, request.rules
        if not record.intact:
            return self._is_partial_echo(record, request)
        if record.raw != asked.raw or request.echoed:
            return False
        gap = _gap(asked, record)
        if self._echoes >= _ECHOES_TO_BE_SURE:
            return gap is None or gap <= rules.pairing.patience
        if role != REQUEST:
            # It could be the reply, unless it came sooner than a device could have sent one.
            at_once = gap is not None and gap < 2.5 * self._character_time
            if rules.fits(content, request.content) or not at_once:
                return False
        if record.direction != asked.direction or (gap is not None and gap <= ECHO_WITHIN):
            self._echoes = _ECHOES_TO_BE_SURE
            return True
        return False

    def _is_partial_echo(self, record: Record, request: _Request) -> bool:
        raw, whole = record.raw, request.record.raw
        if request.answered or request.echoed or not 2 <= len(raw) < len(whole):
            return False
        gap = _gap(request.record, record)
        prompt = gap is None or gap <= ECHO_WITHIN
        return prompt and (whole.startswith(raw) or whole.endswith(raw))


def _gap(earlier: Record, later: Record) -> float | None:
    if later.time is None or earlier.end_time is None:
        return None
    return later.time - earlier.end_time
