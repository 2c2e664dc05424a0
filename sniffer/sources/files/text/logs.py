"""The logs of known tools. A new one is an entry in LOG_FORMATS, and its name in INPUT_FORMATS."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sniffer.events import Event
from sniffer.sources.base import SourceOptions
from sniffer.sources.files.text.hex_forms import (
    H,
    are_decimal,
    decimal_bytes,
    leading_bytes,
    row_bytes,
)
from sniffer.sources.files.text.parser import HEAD, LineParser, direction_in


class LogFormat(NamedTuple):
    head: str
    """Matches what stands before a read's bytes; a timestamp up to there is found by itself.

    Named groups, all optional: `direction` (a word or an arrow), `sent` (any match means sent, none
    received), `channel` (one side of a tap), `port`, `seconds` (in place of a timestamp), `count`
    (the read's size) and `offset` (other than zero, the line continues a read).
    """
    rows: bool = False
    """Rows of a hex dump follow the head's line."""
    stamp: str | None = None
    """A line that only gives the time of the reads after it."""
    other: str | None = None
    """The tool's lines without bus data, which need not be reported."""
    padded_microseconds: bool = False
    """Nine digits after the point that start with 000 are microseconds."""
    decimal: bool = False
    """The tool can be set to write bytes as decimal numbers."""


_DATE = r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}"

LOG_FORMATS = {
    "socat": LogFormat(
        r"^\s*(?P<direction>[<>]) [\d/]+ [\d:.]+ +length=(?P<count>\d{1,9}) from=\d+ to=\d+",
        rows=True,
        other=r"--$",
        padded_microseconds=True,
    ),
    "jpnevulator": LogFormat(
        r"^\s*\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6}:(?: (?P<channel>\S+))?\s*$", rows=True
    ),
    "pyserial": LogFormat(
        rf"^\s*(?P<seconds>\d{{6,10}}\.\d{{3}}) (?P<direction>[TR]X) +(?P<offset>{H}{{4,8}})  ",
        other=r"\d+\.\d{3} (?:Q-[TR]X|RTS|DTR|CTS|DSR|RI|CD|BRK|RX +<empty>)",
    ),
    "modbus-poll": LogFormat(
        r"\b(?P<direction>[TR]x): ?\d{3,9}-(?:\d\d:\d\d:\d\d\.\d+-)?",
    ),
    "rapid-scada": LogFormat(
        r"\b(?P<direction>Send|Receive|Отправка|При[её]м) \(\d+(?:/\d+)?\):",
        stamp=rf"{_DATE} \d\d?:\d\d:\d\d ",
        other=r"OK!?$",
    ),
    "wb-mqtt-serial": LogFormat(
        r"(?:(?P<port>/dev/[\w/.-]+)[^:]{0,40}: )?\b(?:(?P<sent>Write)|ReadFrame|read noise): ",
    ),
    "esphome": LogFormat(
        r"\[uart_debug(?::\d+)?\](?:\[\w+\])?: (?P<direction>>>>|<<<) ", decimal=True
    ),
    "docklight": LogFormat(
        r"\d\d:\d\d[\d.,]*(?: [AP]M)? "
        r"\[(?:(?P<direction>[TR]X)|(?P<channel>[^\]]{1,40}))\] -(?: |$)",
        rows=True,
    ),
    "port-monitor": LogFormat(
        r"\b(?P<direction>Written|Read) data(?: \((?P<port>[^)]{1,80})\))?\s*$", rows=True
    ),
    "sigrok": LogFormat(
        rf"^\s*(?:\d+-\d+ )?(?P<channel>uart-\d+): (?:[\w-]+: )?\"?(?={H}{H}\b)",
        other=r"(?:\d+-\d+ )?uart-\d+: (?:[01]|St(?:art|op) bit|Parity bit)$",
    ),
    "libmodbus": LogFormat(
        rf"(?<!\S)(?=(?:(?P<sent>\[){H}{H}\]\[{H}{H}\]|<{H}{H}>(?:<{H}{H}>|(?<=[0-9A-F]>)(?:ERR|\s*$))))",
        other=r"Waiting for an? (?:confirmation|indication)",
    ),
    "pymodbus": LogFormat(
        r"(?i)\b(?P<direction>send|recv): (?=0x)",
        other=r".{0,120}\b(?:Processing|Getting Frame|Handling data)\b",
    ),
}


class LogParser(LineParser):
    def __init__(
        self, log: LogFormat, name: str, options: SourceOptions, sample: Sequence[str]
    ) -> None:
        super().__init__(name, options, sample)
        self._log = log
        self._head = re.compile(log.head)
        self._time: float | None = None
        self._remaining = 0
        self._is_decimal = log.decimal and are_decimal(
            line[head.end() :] for line in sample if (head := self._head.search(line, 0, HEAD))
        )
        if "channel" in self._head.groupindex:
            for line in sample:
                if (head := self._head.search(line, 0, HEAD)) and head["channel"]:
                    self.channel(head["channel"], [])

    def parse(self, line: str) -> Iterable[Event] | None:
        log = self._log
        if head := self._head.search(line, 0, HEAD):
            return self._start(head, line[head.end() :])
        if log.rows and self.reading and (data := row_bytes(line)):
            return self._add_counted(data)
        if log.stamp and re.match(log.stamp, line):
            self._time = self.clock.find(line[:HEAD])
            return ()
        return () if log.other and re.match(log.other, line.strip()) else None

    def _start(self, head: re.Match[str], rest: str) -> list[Event] | None:
        data = decimal_bytes(rest) if self._is_decimal else leading_bytes(rest)
        if data is None and rest.strip():
            return None
        fields = head.groupdict()
        if int(fields.get("offset") or "0", 16) and self.reading:
            return self.add(data or b"")
        events: list[Event] = []
        link = self.port(fields["port"], events) if fields.get("port") else self.link
        if fields.get("channel"):
            link, direction = self.channel(fields["channel"], events)
        elif "sent" in fields:
            direction = direction_in("sent" if fields["sent"] else "received")
        else:
            direction = direction_in(fields.get("direction") or "")
        events += self.begin(self._time_of(head), direction, link)
        self._remaining = int(fields.get("count") or 0)
        events += self.add(data or b"")
        return events if self._log.rows or "offset" in fields else events + self.end()

    def _time_of(self, head: re.Match[str]) -> float | None:
        if "seconds" in self._head.groupindex:
            return float(head["seconds"])
        padded = self._log.padded_microseconds
        time = self.clock.find(head.string[: head.end()], padded_microseconds=padded)
        return self._time if time is None else time

    def _add_counted(self, data: bytes) -> list[Event]:
        if not self._remaining:
            return self.add(data)
        data = data[: self._remaining]
        self._remaining -= len(data)
        return self.add(data) + ([] if self._remaining else self.end())
