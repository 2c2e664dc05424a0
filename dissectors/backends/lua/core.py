"""Assembles the decoding core: plain Lua that needs no Wireshark."""

from collections.abc import Sequence
from importlib.resources import files
from typing import Any

from dissectors.backends import output
from dissectors.backends.lua.generator import LuaGenerator, Source, literal
from dissectors.language.protocol import Protocol
from dissectors.language.texts import escaped, scaled, shown


def runtime(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def decoding_core(protocols: Sequence[Protocol]) -> str:
    """Lua that leaves the locals NULL, F, PROTOCOLS and dissect to the code after it."""
    generator = LuaGenerator()
    for function in (escaped, scaled, shown):
        generator.define(function)
    described = [_describe(generator, protocol) for protocol in protocols]
    return "\n".join(
        [
            "local NULL, F, C, L, PROTOCOLS = {}, {}, {}, {}, {}",
            f"local MOST_ITEMS = {output.MOST_ITEMS}",
            f"local READINGS_IN_SUMMARY = {output.READINGS_IN_SUMMARY}",
            generator.source(),
            *(f"PROTOCOLS[{n}] = {literal(each)}" for n, each in enumerate(described, 1)),
            runtime("output.lua"),
        ]
    )


def _describe(generator: LuaGenerator, protocol: Protocol) -> dict[str, Any]:
    def shared(value: Any) -> Source:
        return Source(generator.constant(value))

    names = vars(protocol.names)
    return {
        "name": protocol.name,
        "title": protocol.title,
        "names": {key: shared(value) for key, value in names.items()},
        "fields": [shared(field) for field in protocol.fields()],
        "problems": [shared(problem) for problem in protocol.problems()],
        "read": generator.layouts(tuple(protocol.layouts)),
    }
