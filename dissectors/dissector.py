"""A protocol ready to run: its description, compiled piece by piece as it is first needed."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

from dissectors.backends.optimistic import Read, compile_optimistic
from dissectors.backends.output import UNVOUCHED, Fault, Output, RecordOutput, TreeOutput
from dissectors.backends.python import Depth, compile_layouts
from dissectors.language.protocol import Protocol
from dissectors.profiles.model import Entries
from dissectors.results import Finding, TreeNode, Value

Summary = tuple[str, str, list[Finding]]
"""Status, summary line and findings."""
Details = tuple[Summary, list[Value], dict[str, Any]]
"""Also the values and the fields."""

DECODER_FAILED = "The description failed on this frame"
OPTIMISTIC_AFTER = 5000
"""Frames. For fewer, compiling the layouts a second time would cost more than it saves."""

_compiled = cache(compile_layouts)


class Dissector:
    """`summary`, `details` and `tree` are pure functions of bytes, role, request and profile."""

    def __init__(
        self,
        protocol: Protocol,
        settings: Mapping[str, int] | None = None,
        optimistic_after: int = OPTIMISTIC_AFTER,
    ) -> None:
        self.protocol = protocol
        self.name = protocol.name
        self.settings = settings or {}
        self._names = protocol.names
        self._frames_to_go = optimistic_after
        self.summary: Callable[[bytes, bool, bytes, Entries], Summary] = partial(
            self._counted, Depth.SUMMARY, "summary", self._summary
        )
        self.details: Callable[[bytes, bool, bytes, Entries], Details] = partial(
            self._counted, Depth.RECORD, "details", self._details
        )

    def tree(self, raw: bytes, is_response: bool, request: bytes, profile: Entries) -> TreeNode:
        root = TreeNode(self.protocol.title, 0, len(raw))
        output = TreeOutput(self._names, request, is_response, profile, self.settings)
        _run(_compiled(self.protocol, Depth.TREE), output, raw, root)
        return root

    def _counted(self, depth: Depth, name: str, careful: Read, *frame: Any) -> Any:
        """Stands under the name until its optimistic form is due, which then takes its place."""
        self._frames_to_go -= 1
        if self._frames_to_go <= 0:
            setattr(self, name, compile_optimistic(self.protocol, depth, self.settings, careful))
        return careful(*frame)

    def _summary(self, raw: bytes, is_response: bool, request: bytes, profile: Entries) -> Summary:
        output = Output(self._names, request, is_response, profile, self.settings)
        return _run(_compiled(self.protocol, Depth.SUMMARY), output, raw, None)

    def _details(self, raw: bytes, is_response: bool, request: bytes, profile: Entries) -> Details:
        output = RecordOutput(self._names, request, is_response, profile, self.settings)
        summary = _run(_compiled(self.protocol, Depth.RECORD), output, raw, None)
        return summary, [] if summary[0] in UNVOUCHED else output.values, output.all_fields()


def _run(read: Callable[..., Any], output: Output, raw: bytes, root: TreeNode | None) -> Summary:
    end = len(raw)
    try:
        stop = read(output, raw, 0, end, root, 0)[0]
        if stop < end:
            output.surplus("the frame", stop, end)
    except Fault as fault:
        output.caught(True, fault, output.names.truncated)
    except Exception as error:
        # A plugin's own function may fail; that must cost one frame, not the capture.
        output.report(output.names.malformed, f"{DECODER_FAILED}: {error!r}", 0, 0)
    return output.conclude()
