"""What the analysis has to know about the frames of each protocol."""

from dissectors.results import Value
from sniffer.frame import Frame

_QUESTION = {"pulsarm": slice(None, -4), "modbus-tcp": slice(2, None)}
_BROADCASTS = {
    "owen": ("255", *map(str, range(2040, 2048))),
    "pulsarm": ("00000000",),
    "dibus": ("0.0.0", "255.255.255"),
    "modbus-rtu": ("0",),
    "modbus-ascii": ("0",),
}
_DIAGNOSTICS = 8
_REFUSALS = (".error_reply", ".write_failed")
_MODELS = ("dev", "device code", "model name", "product name", "product code")
_FIRMWARES = ("ver", "revision")
_IDENTIFYING = {*_MODELS, *_FIRMWARES, "firmware number", "vendor name", "vendor URL"}


def question(protocol: str, raw: bytes) -> bytes:
    """A request without the serial number that may change when it is repeated."""
    part = _QUESTION.get(protocol)
    return raw if part is None else raw[part]


def alike(protocol: str, raw: bytes, reply: bytes) -> bool:
    """Whether this frame, taken for a request, could be another device's version of the reply."""
    if protocol == "owen":
        return len(raw) == len(reply) and raw[:9] == reply[:9]
    if protocol == "pulsarm":
        return raw[:6] == reply[:6] and raw[-4:-2] == reply[-4:-2]
    return raw == reply


def is_broadcast(frame: Frame) -> bool:
    return not frame.expects_reply and frame.address in _BROADCASTS.get(frame.protocol or "", ())


def is_write(request: Frame) -> bool:
    return bool(request.values) and request.fields.get("modbus.func_code") != _DIAGNOSTICS


def is_refusal(reply: Frame) -> bool:
    return any(finding.code.endswith(_REFUSALS) for finding in reply.findings)


def identity(values: list[Value]) -> tuple[str | None, str | None]:
    """The model and the firmware that these values name."""
    if values[0].name not in _IDENTIFYING:
        return None, None
    named = {value.name: str(value.label or value.value) for value in values if value.value}
    if "software version" in named:
        return None, f"no. {named.get('firmware number', 0)}, v{named['software version']}"
    model = next((named[name] for name in _MODELS if name in named), None)
    return model, next((named[name] for name in _FIRMWARES if name in named), None)
