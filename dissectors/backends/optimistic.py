"""Layouts as Python that bets on a frame without findings, and gives up once it has lost.

It has no byte ranges to keep for a finding, so positions are worked out while compiling. Nor does
it check each read: the position never goes back, so a window that ends exactly was never overrun.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from dissectors.backends.generator import DEEPEST
from dissectors.backends.python import Depth, PythonGenerator, repeated_fields
from dissectors.language import nodes as n
from dissectors.language.names import Field
from dissectors.language.protocol import Protocol


def compile_optimistic(protocol: Protocol, depth: Depth) -> Callable[..., Any]:
    """A function of an output and the bytes, which gives a summary or None. Not for the tree."""
    return _OptimisticGenerator(protocol, depth).load("read")


class _OptimisticGenerator(PythonGenerator):
    def __init__(self, protocol: Protocol, depth: Depth) -> None:
        super().__init__(depth, repeated_fields(protocol, depth), unguarded=True)
        self._layouts = {layout.name: layout for layout in protocol.layouts}
        self._uses = Counter(it.name for it in n.walk((*protocol.layouts,)) if type(it) is n.Use)
        self._called: list[str] = []
        self._level: int | None = 0
        """How deep in layouts the code is: 1 in one that is inlined, None where only `d` knows."""
        self._known: int | None = 0
        """The value of `p`, if it is the same for every frame that gets here."""
        self._ahead = 0
        """Bytes that have been read but not yet added to `p`."""
        self._last_read: tuple[str, ...] = ()
        with self._function("read(o, b)"):
            self.line("p, e, said = 0, len(b), ''")
            self._move(0, 0)
            with self.indented("try:"):
                self._filling(protocol.layouts[0].body)
            self.line("except Exception: return None")
            self.line("if not o.readings: return 'ok', said, []")
            self.line("o.said = said")
            self.line("return None if o.problems else o.conclude()")
        self._level = None
        for name in self._called:
            self.layout(self._layouts[name])

    def layout(self, layout: n.Layout) -> None:
        parameters = ", ".join(["o, b, p, e, d, said", *map(self.code, layout.takes)])
        with self._function(f"{self.layout_name(layout.name)}({parameters})"):
            self._move(None, 0)
            self.block(layout.body)
            self.line(f"return {self._position()}, said, {self.code(layout.gives)}")

    def variable(self, name: str) -> str:
        return f"v{self._level or 0}_{name}"

    def output(self, method: str, *arguments: str) -> str:
        if method == "say":
            return f"said += {arguments[0]}"
        if method == "reading":
            arguments = ("None", *arguments[1:-2], "0", "0")
        return super().output(method, *arguments)

    def throw(self, fault: str) -> None:
        self.line("raise Fault")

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
        super()._iteration(node)
        self._settle()
        # Or a false count would keep the loop going long after the bytes have run out.
        self._throw_if("p > e")
        self._move(None, 0)

    def _use(self, node: n.Use) -> None:
        layout, arguments = self._layouts[node.name], list(map(self.code, node.arguments))
        target = "_" if node.into is None else self.code(node.into)
        if self._level == 0 and self._uses[node.name] == 1:
            self._level = 1
            for parameter, argument in zip(layout.takes, arguments, strict=True):
                self.line(f"{self.code(parameter)} = {argument}")
            self.block(layout.body)
            self.line(f"{target} = {self.code(layout.gives)}")
            self._level = 0
            return
        if node.name not in self._called:
            self._called.append(node.name)
        if self._level is None:
            self._throw_if(f"d >= {DEEPEST}")
        depth = "d + 1" if self._level is None else str(self._level + 1)
        given = ", ".join(["o, b", self._position(), "e", depth, "said", *arguments])
        self.line(f"p, said, {target} = {self.layout_name(node.name)}({given})")
        self._move(None, 0)
