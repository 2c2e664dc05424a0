"""A protocol ready to run: its description, compiled piece by piece as it is first needed."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import Any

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

_compiled = cache(compile_layouts)


class Dissector:
    """Each method is a pure function of the bytes, the role, the request and the profile."""

    def __init__(self, protocol: Protocol, settings: Mapping[str, int] | None = None) -> None:
        self.protocol = protocol
        self.name = protocol.name
        self.settings = settings or {}
        self._names = protocol.names

    @cached_property
    def _read_summary(self) -> Callable[..., Any]:
        return _compiled(self.protocol, Depth.SUMMARY)

    @cached_property
    def _read_record(self) -> Callable[..., Any]:
        return _compiled(self.protocol, Depth.RECORD)

    def summary(self, raw: bytes, is_response: bool, request: bytes, profile: Entries) -> Summary:
        output = Output(self._names, request, is_response, profile, self.settings)
        return _run(self._read_summary, output, raw, None)

    def details(self, raw: bytes, is_response: bool, request: bytes, profile: Entries) -> Details:
        output = RecordOutput(self._names, request, is_response, profile, self.settings)
        summary = _run(self._read_record, output, raw, None)
        values = [] if summary[0] in UNVOUCHED else output.values
        return summary, values, output.all_fields() if output.repeated else output.fields

    def tree(self, raw: bytes, is_response: bool, request: bytes, profile: Entries) -> TreeNode:
        root = TreeNode(self.protocol.title, 0, len(raw))
        output = TreeOutput(self._names, request, is_response, profile, self.settings)
        _run(_compiled(self.protocol, Depth.TREE), output, raw, root)
        return root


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
    return output.conclude() if output.told or output.problems else ("ok", output.said, [])
