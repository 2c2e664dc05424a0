"""Keeps a link's pending requests, and makes frames of its records."""

from dissectors.bus import is_glitch
from dissectors.profiles.assignments import Assignments
from dissectors.results import REQUEST, RESPONSE
from sniffer.events import Link, Record
from sniffer.frame import Frame
from sniffer.pairing.habits import Habits
from sniffer.pairing.rules import Key, Request, Rules

MOST_PENDING_ON_A_WIRE = 4
"""A late reply can still find its request among this many."""
MOST_PENDING_ON_A_NETWORK = 256


class Pairer:
    def __init__(self, link: Link, assignments: Assignments) -> None:
        self._assignments = assignments
        self._habits = Habits(link)
        self._pending: dict[Key, Request] = {}
        self._most_pending = MOST_PENDING_ON_A_NETWORK if link.network else MOST_PENDING_ON_A_WIRE
        self._last: Request | None = None

    def place_unknown(self, number: int, record: Record) -> Frame:
        last = self._last
        if not record.raw:
            self._pending, self._last = {}, None
        elif not is_glitch(record.raw):
            if last and self._habits.is_partial_echo(record, last):
                record.echo = True
            # These bytes may have been a request, whose reply must not go to an older one.
            self._pending = {last.key: last} if last and not last.answered else {}
        return Frame(number, record)

    def place(self, number: int, record: Record, rules: Rules) -> Frame:
        raw = record.raw
        content = rules.content(raw) if rules.content else raw
        address, station, role, expects_reply = rules.facts(content, rules.settings)
        key, role, last = (rules, station), record.role or role, self._last
        waiting = last if last and not last.answered else None
        repeats = waiting is not None and waiting.record.raw == raw
        if record.intact and role and not repeats and not record.echo:
            if role == REQUEST:
                self._habits.request_side = record.direction
            else:
                self._habits.reply_side = record.direction
        else:
            if not record.intact and len(raw) < rules.address_end:
                address = None
            role = self._doubtful_role(record, rules, content, key, role, waiting)

        frame = Frame(number, record, rules.dissector, role, address)
        if role == RESPONSE:
            self._answer(frame, rules, content, key)
            if not address:
                address = frame.address = frame.address or None
        elif not record.echo:
            frame.expects_reply, pending = expects_reply, self._pending
            if waiting:
                self._habits.alive.discard(waiting.key)
            if pending:
                pending.pop(key, None)
                if len(pending) >= self._most_pending:
                    del pending[next(iter(pending))]
            pending[key] = self._last = Request(number, record, rules, key, content, repeats)
        if self._assignments.any and address:
            frame.assignment = self._assignments.of(rules.prefix, address)
        return frame

    def _doubtful_role(
        self,
        record: Record,
        rules: Rules,
        content: bytes,
        key: Key,
        hint: str,
        waiting: Request | None,
    ) -> str:
        """Of a frame that could be either, repeats the request, or is too damaged to believe."""
        habits, last = self._habits, self._last
        if waiting and not record.role:
            if record.intact:
                record.echo = habits.is_echo(record, content, hint, waiting)
            else:
                record.echo = habits.is_partial_echo(record, waiting)
        if record.echo:
            if waiting:
                waiting.echoed = True
            return REQUEST
        if record.role or (hint and record.intact):
            return hint
        if record.direction and habits.knows_sides():
            return REQUEST if record.direction == habits.request_side else RESPONSE
        if habits.is_out_of_step(record, rules.pairing.prompt):
            return RESPONSE
        if (
            last
            and not (last.answered and record.raw == last.record.raw)
            and last.is_answered_by(record, rules, content, key)
            and habits.is_reply(record, content, hint, last)
        ):
            return RESPONSE
        return hint or (RESPONSE if rules.reply_alone(content) else REQUEST)

    def _answer(self, frame: Frame, rules: Rules, content: bytes, key: Key) -> None:
        record, last = frame.record, self._last
        request = self._pending.get(key)
        if request is not last and last and last.rules is rules and rules.broadcast(last.content):
            request = None
        if request is None or not rules.answers(content, request.content):
            request = last
            if request is None or not request.is_answered_by(record, rules, content, key):
                return
        asked = request.record
        if record.time is not None and asked.end_time is not None:
            latency = record.time - asked.end_time
            if latency > rules.pairing.timeout:
                return
            # To the microsecond: a float that holds a date has no finer digits.
            frame.latency = (latency * 1e6 + 0.5) // 1 / 1e6 if latency > 0 else 0.0
        frame.reply_to = request.number
        if frame.address == "":
            frame.address = rules.facts(request.content, rules.settings)[0]
        request.answered = True
        if asked.intact:
            frame.request = request.content
        if not record.intact:
            return
        self._pending.pop(request.key, None)
        self._habits.learn(request, record, frame.latency, request is last)
        if rules.model and frame.address and (model := rules.model(content, frame.request)):
            self._assignments.learn(rules.prefix, frame.address, model)
