"""Gives each record of a link its role and its request, once, in capture order."""

from collections.abc import Callable, Mapping
from typing import Any

from msgspec import Struct

from dissectors.backends.python import compile_expression, compile_expressions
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
_AT_ONCE = 2.5
"""Character times. No device answers this soon."""


class Rules:
    """One protocol's pairing, compiled."""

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
        self.resembles = _on_both(pairing.resembles)
        self.model = None if isinstance(pairing.model, str) else _on_both(pairing.model)
        self.reply_alone = compile_expression(pairing.reply_alone)
        self.broadcast = compile_expression(pairing.broadcast)


def _on_both(operand: Operand) -> Callable[[bytes, bytes], Any]:
    return compile_expression(operand, "b, r")


_Key = tuple[Rules, Any]


class _Request(Struct, gc=False):
    number: int
    record: Record
    rules: Rules
    key: _Key
    content: bytes
    repeats: bool
    """A copy of the unanswered request just before it: a retry, or an echo not known as one."""
    echoed: bool = False
    answered: bool = False


class Pairer:
    def __init__(self, link: Link, assignments: Assignments) -> None:
        self._assignments = assignments
        self._pending: dict[_Key, _Request] = {}
        self._most_pending = MOST_PENDING_ON_A_NETWORK if link.network else MOST_PENDING_ON_A_WIRE
        self._character_time = (link.line or LineSettings()).character_time
        self._last: _Request | None = None
        self._slowest = 0.0
        self._echoes = 0
        """How many answered requests in a row came twice."""
        self._partial_echoes = 0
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
        raw = record.raw
        content = rules.content(raw) if rules.content else raw
        address, station, role, expects_reply = rules.facts(content, rules.settings)
        key, role, last = (rules, station), record.role or role, self._last
        waiting = last if last and not last.answered and last.rules is rules else None
        repeats = waiting is not None and waiting.record.raw == raw
        if record.intact and role and not repeats and not record.echo:
            if role == REQUEST:
                self._request_side = record.direction
            else:
                self._reply_side = record.direction
        else:
            if not record.intact and len(raw) < rules.address_end:
                address = None
            role = self._doubtful_role(record, rules, content, key, role, waiting)

        frame = Frame(number, record, rules.dissector, role, address)
        if role == RESPONSE:
            self._answer(frame, rules, content, key)
            address = frame.address = frame.address or None
        elif not record.echo:
            frame.expects_reply, pending = expects_reply, self._pending
            if pending:
                pending.pop(key, None)
                if len(pending) >= self._most_pending:
                    del pending[next(iter(pending))]
            pending[key] = self._last = _Request(number, record, rules, key, content, repeats)
        if self._assignments.any and address:
            frame.assignment = self._assignments.of(rules.prefix, address)
        return frame

    def _doubtful_role(
        self,
        record: Record,
        rules: Rules,
        content: bytes,
        key: _Key,
        hint: str,
        waiting: _Request | None,
    ) -> str:
        """Of a frame that could be either, repeats the request, or is too damaged to believe."""
        if waiting and not record.role and self._is_echo(record, waiting, hint, content):
            record.echo = True
        if record.echo:
            if waiting:
                waiting.echoed = True
            return REQUEST
        if record.role or (hint and record.intact):
            return hint
        if SHARED != self._request_side != self._reply_side != SHARED and record.direction:
            return REQUEST if record.direction == self._request_side else RESPONSE
        last = self._last
        if waiting is None and last and last.rules is rules and rules.broadcast(last.content):
            waiting = last if record.raw != last.record.raw else None
        if waiting and self._is_reply(record, content, key, hint, waiting):
            return RESPONSE
        return hint or (RESPONSE if rules.reply_alone(content) else REQUEST)

    def _answer(self, frame: Frame, rules: Rules, content: bytes, key: _Key) -> None:
        record, last = frame.record, self._last
        request = self._pending.get(key)
        if request is not last and last and last.rules is rules and rules.broadcast(last.content):
            request = None
        if request is None or not rules.answers(content, request.content):
            request = last
            if request is None or not self._answers_last(record, rules, content, key, request):
                return
        asked = request.record
        if record.time is not None and asked.end_time is not None:
            latency = record.time - asked.end_time
            if latency > rules.pairing.timeout:
                return
            # To the microsecond: a float that holds a date has no finer digits.
            frame.latency = latency = (latency * 1e6 + 0.5) // 1 / 1e6 if latency > 0 else 0.0
            if latency > self._slowest and request is last and record.raw != asked.raw:
                self._slowest = latency
        frame.reply_to = request.number
        if frame.address == "":
            frame.address = rules.facts(request.content, rules.settings)[0]
        request.answered = True
        if asked.intact:
            frame.request = request.content
        if not record.intact:
            return
        self._pending.pop(request.key, None)
        if request.repeats:
            self._echoes += 1
        elif not request.echoed and record.raw != asked.raw:
            self._echoes = self._partial_echoes = 0
        if rules.model and frame.address and (model := rules.model(content, frame.request)):
            self._assignments.learn(rules.prefix, frame.address, model)

    @staticmethod
    def _answers_last(
        record: Record, rules: Rules, content: bytes, key: _Key, last: _Request
    ) -> bool:
        if last.rules is not rules or (last.answered and not rules.broadcast(last.content)):
            return False
        if record.intact and last.record.intact:
            return bool(rules.answers(content, last.content))
        return key == last.key or bool(rules.answers(content, last.content))

    def _is_reply(
        self, record: Record, content: bytes, key: _Key, hint: str, request: _Request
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
            at_once = gap is not None and gap < _AT_ONCE * self._character_time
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
        if not (whole.startswith(raw) or whole.endswith(raw)):
            return False
        # A reply that was cut short can start like its request, but it cannot come at once.
        gap = _gap(request.record, record)
        if gap is None or gap < _AT_ONCE * self._character_time:
            self._partial_echoes += 1
            return True
        familiar = max(self._echoes, self._partial_echoes) >= _ECHOES_TO_BE_SURE
        return gap <= ECHO_WITHIN and (familiar or record.direction != request.record.direction)


def _gap(earlier: Record, later: Record) -> float | None:
    if later.time is None or earlier.end_time is None:
        return None
    return later.time - earlier.end_time
