"""Layouts as Python that bets on a frame without findings, and gives up once it has lost.

It has no byte ranges to keep for a finding, so positions are worked out while compiling. Nor does
it check each read: the position never goes back, so a window that ends exactly was never overrun.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

from dissectors.backends.generator import DEEPEST, silent_width
from dissectors.backends.output import Output, RecordOutput
from dissectors.backends.python import Depth, PythonGenerator, repeated_fields
from dissectors.language import nodes as n
from dissectors.language.expressions import IS_RESPONSE, PROFILE, REQUEST, SETTINGS
from dissectors.language.names import Field
from dissectors.language.protocol import Protocol
from dissectors.profiles.model import Entries

_GIVEN = {IS_RESPONSE: "is_response", REQUEST: "request", PROFILE: "profile"}
_PARAMETERS = ", ".join(_GIVEN.values())
_NEW_OUTPUT = "Output(names, request, is_response, profile, settings)"
_INLINED_LINES = 300
"""Compiling takes time, so only the first cases of a description, the likeliest, get inlining."""

Read = Callable[[bytes, bool, bytes, Entries], Any]


def compile_optimistic(
    protocol: Protocol, depth: Depth, settings: Mapping[str, int], careful: Read
) -> Read:
    """Stands in for `careful`, a dissector's summary or details, and falls back on it."""
    return _OptimisticGenerator(protocol, depth).compiled(settings, careful)


class _OptimisticGenerator(PythonGenerator):
    """For a summary, the output `o` is None until something needs it."""

    def __init__(self, protocol: Protocol, depth: Depth) -> None:
        super().__init__(depth, repeated_fields(protocol, depth), unguarded=True)
        self._protocol = protocol
        self._layouts = {layout.name: layout for layout in protocol.layouts}
        self._uses = Counter(it.name for it in n.walk((*protocol.layouts,)) if type(it) is n.Use)
        self._called: list[str] = []
        self._level: int | None = 0
        """How many layouts enclose the code in the first function. In the others only `d` knows."""
        self._known: int | None = 0
        """The value of `p`, if it is the same for every frame that gets here."""
        self._ahead = 0
        """Bytes that have been read but not yet added to `p`."""
        self._last_read: tuple[str, ...] = ()
        self._built_in.update({**_GIVEN, SETTINGS: "settings"})

    def compiled(self, settings: Mapping[str, int], careful: Read) -> Read:
        is_summary = self._depth is Depth.SUMMARY
        self._globals.update(
            Output=Output if is_summary else RecordOutput,
            names=self._protocol.names,
            settings=settings,
            careful=careful,
        )
        with self.indented(f"def read(raw, {_PARAMETERS}):"):
            self.line(f"o = {None if is_summary else _NEW_OUTPUT}")
            self._open_record()
            self.line("b = raw; p = 0; e = len(b); said = ''")
            self._move(0, 0)
            with self.indented("try:"):
                self._filling(self._protocol.layouts[0].body)
                self.line("if o is None: return 'ok', said, []")
                self._throw_if("o.problems")
                self.line("o.said = said")
                self.line(f"return o.conclude(){'' if is_summary else ', values, o.all_fields()'}")
            self.line("except Exception: pass")
            self.line(f"return careful(raw, {_PARAMETERS})")
        self._level = None
        for name in self._called:
            self.layout(self._layouts[name])
        return self.load("read")

    def layout(self, layout: n.Layout) -> None:
        parameters = ", ".join(["o, b, p, e, d, said", _PARAMETERS, *map(self.code, layout.takes)])
        with self.indented(f"def {self.layout_name(layout.name)}({parameters}):"):
            self._open_record()
            self._move(None, 0)
            self.block(layout.body)
            self.line(f"return o, {self._position()}, said, {self.code(layout.gives)}")

    def variable(self, name: str) -> str:
        return f"v{self._level or 0}_{name}"

    def output(self, method: str, *arguments: str) -> str:
        if method == "say":
            return f"said += {arguments[0]}"
        if method == "reading":
            self._need_output()
            arguments = ("None", *arguments[1:-2], "0", "0")
        return super().output(method, *arguments)

    def integer(self, size: int, order: str) -> str:
        return self.number_from([f"b[{at}]" for at in self._last_read], order)

    def branches(self, *cases: tuple[str | None, Callable[[], None]]) -> None:
        before = self._known
        after = {before}

        def branch(body: Callable[[], None]) -> None:
            self._move(before, 0)
            body()
            self._settle()
            after.add(self._known)

        super().branches(*((condition, partial(branch, body)) for condition, body in cases))
        self._move(before if len(after) == 1 else None, 0)

    def _position(self, more: int = 0) -> str:
        ahead = self._ahead + more
        if self._known is not None:
            return str(self._known + ahead)
        return f"(p + {ahead})" if ahead else "p"

    def _move(self, known: int | None, ahead: int, last: str = "q") -> None:
        self._known, self._ahead = known, ahead
        self.set_position(last, self._position())

    def _settle(self) -> None:
        """Bring `p` up to date."""
        if self._ahead:
            self.line(f"p = {self._position()}")
            self._move(None if self._known is None else self._known + self._ahead, 0)

    def _need_output(self) -> None:
        self.line(f"if o is None: o = {_NEW_OUTPUT}")

    def _throw_if(self, condition: str, method: str = "", *arguments: str) -> None:
        self.line(f"if {condition}: raise Fault")

    def _filling(self, body: n.Block) -> None:
        self.block(body)
        self._throw_if(f"{self._position()} != e")

    def _take(self, size: str, field: Field | None) -> None:
        if size.isdigit():
            self._last_read = tuple(map(self._position, range(min(int(size), 4))))
            self._move(self._known, self._ahead + int(size), last=self._position())
        else:
            self.line(f"q = {self._position()}")
            self.line(f"p = q + {size}")
            self._throw_if("p < q")
            self._move(None, 0)

    def _check(self, node: n.Check) -> None:
        self._throw_if(f"not {self.code(node.condition)}")

    def _if(self, node: n.If) -> None:
        self._settle()
        super()._if(node)

    def _switch(self, node: n.Switch) -> None:
        self._settle()
        super()._switch(node)

    @contextmanager
    def _spanning(self) -> Iterator[None]:
        yield

    def _window(self, node: n.Window) -> None:
        outer = self._temporary("e")
        self.line(f"e = {self._position()} + {self.code(node.size)}")
        self._throw_if(f"e > {outer}")
        self._filling(node.body)
        self.line(f"e = {outer}")

    def _decoded(self, node: n.Decoded) -> None:
        self._settle()
        saved, known = self._temporary("b, p, e"), self._known
        self.line(f"b = {self.code(node.data)}")
        self.line("p, e = 0, len(b)")
        self._move(0, 0)
        self._filling(node.body)
        self.line(f"b, p, e = {saved}")
        self._move(known, 0)

    def _repeat(self, node: n.Repeat) -> None:
        self._settle()
        self._move(None, 0)
        super()._repeat(node)

    def _iteration(self, node: n.Repeat) -> None:
        if not silent_width(node.body):
            self._need_output()
        super()._iteration(node)
        self._settle()
        # Or a false count would keep the loop going long after the bytes have run out.
        self._throw_if("p > e")
        self._move(None, 0)

    def _use(self, node: n.Use) -> None:
        layout, arguments = self._layouts[node.name], list(map(self.code, node.arguments))
        target = "_" if node.into is None else self.code(node.into)
        level = self._level
        if level is not None and self._is_worth_inlining(layout):
            self._level = level + 1
            for parameter, argument in zip(layout.takes, arguments, strict=True):
                self.line(f"{self.code(parameter)} = {argument}")
            self.block(layout.body)
            self.line(f"{target} = {self.code(layout.gives)}")
            self._level = level
            return
        if node.name not in self._called:
            self._called.append(node.name)
        if level is None:
            self._throw_if(f"d >= {DEEPEST}")
        depth = "d + 1" if level is None else str(level + 1)
        given = ", ".join(["o, b", self._position(), "e", depth, "said", _PARAMETERS, *arguments])
        self.line(f"o, p, said, {target} = {self.layout_name(node.name)}({given})")
        self._move(None, 0)

    def _is_worth_inlining(self, layout: n.Layout) -> bool:
        if self._level == 0 and self._uses[layout.name] == 1:
            return True
        uses_no_other = not any(type(each) is n.Use for each in n.walk(layout.body))
        return uses_no_other and len(self.lines) < _INLINED_LINES
