"""Finding the bytes, the time and the direction in a line of unknown layout."""

import re
from typing import NamedTuple

from sniffer.events import SHARED
from sniffer.sources.files.text.c_arrays import arrays_as_hex
from sniffer.sources.files.text.clock import STAMP
from sniffer.sources.files.text.hex_forms import H, Run, after_offset, runs
from sniffer.sources.files.text.parser import DIRECTION, HEAD, direction_in

_SECONDS = re.compile(
    r"(?<![\w.:])(?P<seconds>-?\d{1,10}(?:\.\d+|,(?:\d|\d{3,})(?=[\s\"\]);|s])|,\d\d(?=\"|[];\t]))"
    r"(?:[eE](?:-\d\d?|\+0?0))?)(?: ?(?P<unit>m?s)\b)?(?![\w.])",
    re.ASCII,
)
_NOT_DATA = re.compile(
    r"(?i)//.*|/\*.{0,200}?\*/|\s#\s.*"
    r"|\b(?:len|length|size|count|cnt|port|pid|fd|длина)\b[=: ]{1,3}\d+\b"
    r"|\b\d{1,9} ?(?:bytes?|ms|us|байта?|мс)\b"
    r"|\b\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?(?![\w.])"
    r"|\b\d{4}[-/.]\d\d[-/.]\d\d\b|\b\d\d[-/.]\d\d[-/.]\d{4}\b"
)
_DECLARATION = re.compile(r"[\w\s:<>*\[\]]{1,120}=[\w\s\[\]]{0,40}?[{\[(]+(?=\s*(?:0[xX]|$))")
_COUNTER = re.compile(
    rf"(?<![\w.])\d{{1,9}}(?:[-.:)] *|[,;|\t] *| +(?<=\d{{3}} ))(?={H}{H} {H}{H}(?:\s|$))"
)
_UNPADDED = re.compile(rf"(?<![^\s:>\]|])(?:(?:[1-9A-Fa-f]{H}|{H})(?:,? +|,|$)){{4,}}$")
_LAST_LABEL = re.compile(r"(?i)\W{1,9}([TR]X)\W{0,9}$")
_NUMBER = re.compile(r"\d+")
_WORD = re.compile(r"[^\W_]+")


class LooseLine(NamedTuple):
    data: bytes
    stamp: re.Match[str] | None
    seconds: float | None
    direction: int
    before: str
    after: str
    """The other words on each side of the bytes."""
    doubtful: bool
    """The digits could as well be a number or a word."""
    packed: bool

    @property
    def timed(self) -> bool:
        return self.stamp is not None or self.seconds is not None

    @property
    def bare(self) -> bool:
        return not (self.before or self.after)

    @property
    def shape(self) -> tuple[str, str]:
        """What a tool's lines of one kind have in common."""
        return _NUMBER.sub("0", self.before), _NUMBER.sub("0", self.after)


def read_line(line: str) -> LooseLine:
    line = arrays_as_hex(line)
    stamp, seconds = STAMP.search(line, 0, HEAD), None
    if stamp:
        line = f"{line[: stamp.start()]}|{line[stamp.end() :]}"
    elif (found := _SECONDS.search(line, 0, 60)) and _leads(line[: found.start()]):
        seconds = float(found["seconds"].replace(",", ".")) / (1000 if found["unit"] == "ms" else 1)
        line = f"{re.sub('[0-9]', '', line[: found.start()])}|{line[found.end() :]}"
    if declaration := _DECLARATION.match(line):
        line = line[declaration.end() :]
    line = after_offset(line)
    candidates = list(runs(line))
    if not candidates or candidates[-1].form not in ("row", "quoted"):
        cleaned = _without_counter(_NOT_DATA.sub("|", line)).rstrip()
        if cleaned != line:
            line, candidates = cleaned, list(runs(cleaned))
    run = _unpadded(line) or _longest(line, candidates)
    before = line[: run.start][:HEAD]
    after = " ".join(_WORD.findall(line, run.end))
    direction = direction_in(before)
    if direction == SHARED and run.form != "row" and (label := _LAST_LABEL.match(line, run.end)):
        direction, after = direction_in(label[1]), ""
    written = line[run.start : run.end]
    doubtful = run.form == "unpadded" or (
        run.form in ("spaced", "punctuated")
        and not (re.search("[0-9]", written) and re.search("[A-Fa-f]", written) and " " in written)
    )
    return LooseLine(
        b"" if _is_torn(line, run) else run.data,
        stamp,
        seconds,
        direction,
        " ".join(_WORD.findall(DIRECTION.sub(" ", before))),
        after,
        doubtful,
        written.isalnum(),
    )


def _leads(before: str) -> bool:
    """Whether nothing but a counter or a direction stands before a number, so that it is a time."""
    return not re.search(r"[^\W\d]|\d\W+\d", DIRECTION.sub("", before))


def _without_counter(line: str) -> str:
    counter = _COUNTER.search(line, 0, HEAD)
    if not counter or re.search(rf"\b{H}{H} $", line[: counter.start()]):
        return line
    return f"{line[: counter.start()]}|{line[counter.end() :]}"


def _unpadded(line: str) -> Run | None:
    """`1 3 0 0 0 2 C4 B`, as an Arduino prints."""
    found = _UNPADDED.search(line) if len(line) < 3 * HEAD else None
    if not found or re.search(rf"\b{H}{H},? +$", line[: found.start()]):
        return None
    numbers = found[0].replace(",", " ").split()
    if all(len(number) == 2 for number in numbers[1:]):
        return None
    return Run(*found.span(), bytes(int(number, 16) for number in numbers), "unpadded")


def _longest(line: str, candidates: list[Run]) -> Run:
    """Neighbours with only punctuation between them are one, but a lone number is a column."""
    groups: list[list[Run]] = []
    for run in candidates:
        last = groups[-1][-1] if groups else None
        between = line[last.end : run.start] if last else ""
        adjoins = not between.strip(" \t,;-|:'\"") or _is_bracketed_checksum(line, run, between)
        if last and adjoins and _belong_together(last, run, between):
            groups[-1].append(run)
        else:
            groups.append([run])
    if not groups:
        return Run(len(line), len(line), b"", "none")
    best = max(reversed(groups), key=lambda group: sum(len(run.data) for run in group))
    return Run(best[0].start, best[-1].end, b"".join(run.data for run in best), best[-1].form)


def _is_bracketed_checksum(line: str, run: Run, between: str) -> bool:
    """As in `11 03 00 00 00 02 [C6 9B]`."""
    brackets = between.strip() + line[run.end : run.end + 2].strip()[:1]
    return len(run.data) in (2, 4) and brackets in ("[]", "()", "<>", "{}")


def _belong_together(first: Run, second: Run, between: str) -> bool:
    if first.form == second.form != "spaced":
        return True
    sizes = len(first.data), len(second.data)
    # A packed number has two characters a byte; spaced bytes have more.
    spaced = [run.end - run.start > 2 * len(run.data) for run in (first, second)]
    return all(spaced) or sizes == (1, 1) or (between == "-" and any(spaced))


def _is_torn(line: str, run: Run) -> bool:
    """A mistyped byte in the midst of others: taking one side would make up a frame."""
    after = re.match(rf"[ ,]{{1,2}}\w{{1,4}}[ ,]{{1,2}}(?:0x)?{H}{H}\b", line[run.end :][:20])
    before = re.search(
        rf"(?:\b|0x){H}{H}[ ,]{{1,2}}(\w{{1,4}})[ ,]{{1,2}}$", line[: run.start][-20:]
    )
    return bool(
        (after and re.search(r"\d", after[0][:-2])) or (before and re.search(r"\d", before[1]))
    )
