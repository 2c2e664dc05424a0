"""What a link usually does, which tells a reply from a retry and from an echo."""

from dissectors.results import REQUEST
from sniffer.events import FORWARD, SHARED, Link, Record
from sniffer.line import LineSettings
from sniffer.pairing.rules import Key, Request, gap_between

ECHO_WITHIN = 0.02
"""Seconds. No master times out and retries as soon as this."""
UNKNOWN_SPEED = 0.01
"""Seconds more where the line is not known, so that a frame's time is that of its end."""
COARSEST_TIMER = 0.11
"""Seconds that an adapter may add to a gap."""
AT_ONCE = 2.5
"""Character times. No device answers this soon."""
ECHOES_TO_BE_SURE = 2
MOST_ALIVE = 4096


class Habits:
    def __init__(self, link: Link) -> None:
        self._at_once = AT_ONCE * (link.line or LineSettings()).character_time
        self._echo_within = ECHO_WITHIN + (0 if link.line else UNKNOWN_SPEED)
        self.request_side = self.reply_side = SHARED
        self._slowest: float | None = None
        """Of the replies that were no copy of their request."""
        self.alive: set[Key] = set()
        """The devices that answered when they were last asked."""
        self._echoes = self._partial_echoes = 0
        self._slow_copy: tuple[Record, float] | None = None
        """The last frame, if it passed as a reply by repeating its request slowly; and its gap."""

    def learn(self, request: Request, reply: Record, latency: float | None, last: bool) -> None:
        """From an intact reply; `last` if no other request came between."""
        if request.key not in self.alive:
            if len(self.alive) >= MOST_ALIVE:
                self.alive.clear()
            self.alive.add(request.key)
        if reply.raw == request.record.raw:
            if latency and latency > 2 * (self._slowest or 0):
                self._slow_copy = reply, latency
            return
        self.reply_side, self._slow_copy = reply.direction, None
        if last and latency is not None and (self._slowest is None or latency > self._slowest):
            self._slowest = latency
        if request.repeats and latency is None:
            self._echoes += 1
        elif not request.echoed:
            self._echoes = self._partial_echoes = 0

    def knows_sides(self) -> bool:
        return SHARED != self.request_side != self.reply_side != SHARED

    def is_out_of_step(self, record: Record, prompt: float) -> bool:
        """A prompt copy of a slow "reply" shows that to have been a request, and is its reply."""
        slow, self._slow_copy = self._slow_copy, None
        if slow is None or slow[0].raw != record.raw:
            return False
        gap = gap_between(slow[0], record)
        return gap is not None and gap <= prompt and slow[1] > COARSEST_TIMER + 2 * gap

    def is_reply(self, record: Record, content: bytes, hint: str, request: Request) -> bool:
        """Of a frame that would answer this request if it were a reply."""
        rules, asked = request.rules, request.record
        gap = gap_between(asked, record)
        limit = max(rules.pairing.patience, 2 * (self._slowest or 0))
        if record.direction != asked.direction:
            return record.raw != asked.raw or record.direction != FORWARD or (gap or 0) <= limit
        if record.raw == asked.raw:
            if self._only_sends(record):
                return False
            if self._slowest is not None and request.key not in self.alive:
                limit = min(limit, max(3 * self._slowest, self._slowest + COARSEST_TIMER))
        in_time = (gap or 0) <= limit
        if not record.intact:
            retry = hint == REQUEST and len(record.raw) == len(asked.raw) and _alike(asked, record)
            return in_time and not retry
        fits = rules.fits(content, request.content)
        if not asked.intact:
            return in_time and (fits or _alike(asked, record))
        if fits:
            return in_time or not rules.lookalike(content, request.content)
        prompt = gap is not None and gap <= rules.pairing.prompt
        return prompt and bool(rules.resembles(content, request.content))

    def is_echo(self, record: Record, content: bytes, hint: str, request: Request) -> bool:
        """Of an intact frame right after this unanswered request."""
        rules, asked = request.rules, request.record
        if record.raw != asked.raw or request.echoed or self._only_sends(record):
            return False
        gap, came_back = gap_between(asked, record), record.direction != asked.direction
        if self._echoes >= ECHOES_TO_BE_SURE:
            return came_back or (gap or 0) <= COARSEST_TIMER
        if hint != REQUEST:
            # It could be the reply, unless it came sooner than a device could have sent one.
            at_once = gap is not None and gap < self._at_once
            if rules.fits(content, request.content) or not at_once:
                return False
        if came_back or (gap is not None and gap <= self._echo_within):
            self._echoes = ECHOES_TO_BE_SURE
            return True
        return False

    def is_partial_echo(self, record: Record, request: Request) -> bool:
        raw, whole = record.raw, request.record.raw
        if request.answered or request.echoed or not 2 <= len(raw) < len(whole):
            return False
        if not (whole.startswith(raw) or whole.endswith(raw)):
            return False
        # A reply that was cut short can start like its request, but it cannot come at once.
        gap = gap_between(request.record, record)
        if gap is None or gap < self._at_once or not whole.startswith(raw):
            self._partial_echoes += 1
            return True
        familiar = max(self._echoes, self._partial_echoes) >= ECHOES_TO_BE_SURE
        came_back = record.direction != request.record.direction
        return gap <= self._echo_within and (familiar or came_back)

    def _only_sends(self, record: Record) -> bool:
        """A log's sent side carries no replies or echoes, unless it is really a tap."""
        return record.direction == FORWARD != self.reply_side


def _alike(one: Record, other: Record) -> bool:
    """As far as both go, they differ in a byte at most."""
    return sum(a != b for a, b in zip(one.raw, other.raw, strict=False)) <= 1
