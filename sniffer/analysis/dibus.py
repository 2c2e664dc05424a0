"""What spans DiBUS packets: registration, the slots that it hands out, and fragmented dumps."""

from collections import deque
from dataclasses import dataclass, field

from dissectors.language.names import Problem
from sniffer.analysis import problems
from sniffer.analysis.devices import DeviceState
from sniffer.analysis.ledger import Ledger
from sniffer.analysis.results import DeviceId, Dump
from sniffer.analysis.timing import RULES, Limit, Rules
from sniffer.frame import Frame

MAX_DUMPS = 64
"""The latest are kept."""
MAX_DUMP_BYTES = 1 << 18
CONFIRM, READ, DATA, DEREGISTER = 2, 6, 7, 12
UNREGISTERED, EVERYONE = "0.0.0", "255.255.255"
SLOT = 24
"""Character times."""
_DIRECT = RULES["dibus"]
_ANY_TIME = _DIRECT._replace(latest_reply=None)


def _slots(problem: Problem, first: int, last: int) -> Rules:
    # Half a slot either way still collides with nobody.
    return _DIRECT._replace(
        earliest_reply=Limit(problem, "DiBUS slots", (first - 0.5) * SLOT),
        latest_reply=Limit(problem, "DiBUS slots", (last + 0.5) * SLOT),
    )


_REGISTRATION = _slots(problems.REGISTRATION_SLOT, 1, 256)


@dataclass
class _Dump:
    device: DeviceId
    name: str
    frame: int
    expected: int
    fragments: dict[int, bytes] = field(default_factory=dict)

    def missing(self, last: int) -> tuple[int, ...]:
        return tuple(number for number in range(1, last + 1) if number not in self.fragments)


@dataclass
class _Member:
    device: DeviceState
    delay: int | None = None
    unregistered: bool = False
    subject: str = ""
    """The parameter that it was last asked for."""
    announced: tuple[str, int] = ("", 0)
    dump: _Dump | None = None


class Dibus:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._members: dict[DeviceId, _Member] = {}
        self._by_delay: dict[tuple[str, int], _Member] = {}
        self._dumps: deque[_Dump] = deque()

    def request(self, frame: Frame, device: DeviceState) -> None:
        fields = frame.fields
        kind = fields.get("dibus.packet_type")
        if device.broadcast:
            if kind == DEREGISTER and device.id.address == EVERYONE:
                for member in self._members.values():
                    if member.device.id.stream == device.id.stream:
                        self._unregister(member, "deregistered")
            return
        member = self._member(device)
        if kind == CONFIRM and isinstance(delay := fields.get("dibus.delay"), int):
            self._give_delay(member, delay, frame.number)
        elif kind == DEREGISTER:
            self._unregister(member, "deregistered")
        elif kind == READ and isinstance(name := fields.get("dibus.parameter"), str):
            member.subject = name

    def reply(self, frame: Frame, device: DeviceState, asked: DeviceState | None) -> Rules:
        """Returns the timing rules for this reply, which was asked of the address `asked`."""
        member, fields = self._member(device), frame.fields
        if "dibus.fragment" in fields and fields.get("dibus.packet_type") == DATA:
            self._collect(member, frame)
        address = asked.id.address if asked else None
        if address == UNREGISTERED:
            self._unregister(member, "unregistered")
            return _REGISTRATION
        if address == EVERYONE:
            if member.delay:
                return _slots(problems.BROADCAST_SLOT, member.delay, member.delay)
            # It may have been given its delay before the capture began.
            return _DIRECT if member.unregistered else _ANY_TIME
        deregisters = frame.request[6:7] == bytes([DEREGISTER])
        if asked is device and not deregisters:
            member.unregistered = False
            device.state = "registered" + f", delay {member.delay}" * (member.delay is not None)
        return _DIRECT

    def dumps(self) -> list[Dump]:
        return [
            Dump(
                dump.device,
                dump.name,
                dump.frame,
                len(dump.fragments),
                dump.missing(max(dump.expected, *dump.fragments)),
                b"".join(data for _, data in sorted(dump.fragments.items())),
            )
            for dump in self._dumps
        ]

    def judge(self, ledger: Ledger) -> None:
        for dump in self._dumps:
            _report_holes(dump, ledger)

    def _member(self, device: DeviceState) -> _Member:
        member = self._members.get(device.id)
        if member is None:
            member = self._members[device.id] = _Member(device)
        return member

    def _give_delay(self, member: _Member, delay: int, number: int) -> None:
        device = member.device
        holder = self._by_delay.get((device.id.stream, delay))
        if holder is not None and holder is not member and holder.delay == delay:
            detail = f"{holder.device.id.address} also has delay {delay}"
            self._ledger.report(problems.DUPLICATE_DELAY, detail, (number,), device.id)
        self._by_delay[device.id.stream, delay] = member
        member.delay, device.state = delay, f"offered delay {delay}"

    @staticmethod
    def _unregister(member: _Member, state: str) -> None:
        member.delay, member.unregistered, member.device.state = None, True, state

    def _collect(self, member: _Member, frame: Frame) -> None:
        fields = frame.fields
        number, block = fields["dibus.fragment"], fields.get("dibus.block")
        if isinstance(count := fields.get("dibus.fragment_count"), int | float):
            member.announced, member.dump = (member.subject, int(min(count, 255))), None
        if not number or block is None:
            return
        data = bytes.fromhex(block) if isinstance(block, str) else block
        dump = member.dump
        restarts = dump is not None and number == 1 and 1 in dump.fragments
        if dump is None or dump.name != member.subject or (restarts and len(dump.fragments) > 1):
            name, expected = member.announced
            expected *= name == member.subject
            dump = member.dump = _Dump(member.device.id, member.subject, frame.number, expected)
            self._keep(dump)
        room = MAX_DUMP_BYTES - sum(map(len, dump.fragments.values()))
        if len(data) > room:
            detail = f"a dump's bytes after the first {MAX_DUMP_BYTES}"
            self._ledger.report(problems.LIMIT, detail, (frame.number,))
        dump.fragments[number] = data[:room]

    def _keep(self, dump: _Dump) -> None:
        self._dumps.append(dump)
        if len(self._dumps) > MAX_DUMPS:
            oldest = self._dumps.popleft()
            _report_holes(oldest, self._ledger)
            if (owner := self._members[oldest.device]).dump is oldest:
                owner.dump = None


def _report_holes(dump: _Dump, ledger: Ledger) -> None:
    # Fragments before the first and after the last may simply lie outside the capture.
    first = 1 if dump.expected else min(dump.fragments)
    if holes := [number for number in dump.missing(max(dump.fragments)) if number >= first]:
        detail = f"{dump.name or 'it'} lacks fragment {holes[0]}"
        ledger.report(problems.MISSING_FRAGMENT, detail, (dump.frame,), dump.device)
