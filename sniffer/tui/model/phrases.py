"""Filters written for the user: this field, this device."""

import re

from dissectors.results import TreeNode
from sniffer.analysis import Device
from sniffer.filters import Vocabulary, filter_literal
from sniffer.frame import Frame


def for_field(vocabulary: Vocabulary, node: TreeNode) -> str | None:
    term = vocabulary.terms.get(node.field or "")
    if term is None:
        return None
    if term.kind in ("protocol", "finding") or node.value is None:
        return term.name
    return f"{term.name} == {filter_literal(term, node.value)}"


def for_device(vocabulary: Vocabulary, device: Device, devices: list[Device]) -> str:
    """One address. Its stream is named only if another stream has the same address."""
    text = f"{device.protocol} && address == "
    text += filter_literal(vocabulary.terms["address"], device.address)
    return text + _stream_clause(vocabulary, device, devices)


def for_device_of(vocabulary: Vocabulary, frame: Frame, devices: list[Device]) -> str | None:
    """The whole device, with all its channels."""
    if frame.protocol is None or frame.device is None:
        return None
    text = f"{frame.protocol} && device == "
    text += filter_literal(vocabulary.terms["device"], frame.device)
    device = device_of(frame, devices)
    return text + _stream_clause(vocabulary, device, devices) if device else text


def device_of(frame: Frame, devices: list[Device]) -> Device | None:
    for device in devices:
        same = (device.protocol, device.address) == (frame.protocol, frame.address)
        if same and re.search(_stream_pattern(device), frame.stream):
            return device
    return None


def both(first: str, second: str) -> str:
    if not first:
        return second
    has_or = re.search(r"\|\||\bor\b", first, re.IGNORECASE)
    return f"({first}) && {second}" if has_or else f"{first} && {second}"


def _stream_clause(vocabulary: Vocabulary, device: Device, devices: list[Device]) -> str:
    twins = [d for d in devices if (d.protocol, d.address) == (device.protocol, device.address)]
    if len(twins) < 2:
        return ""
    return " && stream matches " + filter_literal(
        vocabulary.terms["stream"], _stream_pattern(device)
    )


def _stream_pattern(device: Device) -> str:
    """A device's stream lacks the client's port, which its frames' streams have."""
    parts = re.split(r"(?=[ -])", device.stream)
    return "^" + "".join(re.escape(part) + r"(:\d+)?" for part in parts) + "$"
