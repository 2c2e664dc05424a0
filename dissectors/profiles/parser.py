"""Checks the tables of a profile or site file, and builds profiles from them."""

import re
import reprlib
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, NamedTuple

from dissectors.language import ProfileRules, Protocol
from dissectors.profiles.model import Profile
from dissectors.profiles.numbers import number_between

FORMAT = 1
MOST_KEY_PARTS = 32
"""tomllib's time and memory grow with the square of a dotted key's length."""
_ENDLESS_KEY = re.compile(
    rf"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){{{MOST_KEY_PARTS}}}"""
)
_PROFILE_KEYS = ("protocol", "title", "confirmed", "models", "addresses", "word_order", "values")
_SITE_KEYS = ("devices", "profiles", "settings")
_KIND_NAMES = {str: "text in quotes", dict: "a table", list: "a list", int: "a whole number"}


class ProfileError(Exception):
    """Its message starts with the key at fault."""


class Site(NamedTuple):
    devices: list[tuple[str, str]]
    """Each is an address and a profile's name or file."""
    profiles: list[Profile]
    settings: dict[str, int]


def parse(text: str, name: str, protocols: Sequence[Protocol]) -> Profile | Site:
    if key := _ENDLESS_KEY.search(text):
        line = text.count("\n", 0, key.start()) + 1
        raise ProfileError(f"line {line}: a key has more than {MOST_KEY_PARTS} parts")
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise ProfileError(f"not valid TOML: {error}") from None
    with _at("format"):
        if (version := _typed(table.pop("format", FORMAT), int)) != FORMAT:
            raise ValueError(f"this release reads format {FORMAT}, not {version}")
    if any(key in table for key in _SITE_KEYS):
        return _site(table, protocols)
    return _profile(table, name, protocols)


@contextmanager
def _at(key: str) -> Iterator[None]:
    """Put this key in front of whatever goes wrong inside."""
    shown = key if key.replace("_", "").isalnum() else f'"{key}"'
    try:
        yield
    except ValueError as error:
        raise ProfileError(f"{shown}: {error}") from None
    except ProfileError as error:
        raise ProfileError(f"{shown}.{error}") from None


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise ValueError(f"must be {_KIND_NAMES[kind]}, not {reprlib.repr(value):.40}")
    if isinstance(value, str) and not value.isprintable():
        odd = next(character for character in value if not character.isprintable())
        raise ValueError(f"must be one line without control characters, and has {odd!a}")
    return value


def _get(table: Mapping[str, Any], key: str, default: Any) -> Any:
    with _at(key):
        return _typed(table.get(key, default), type(default))


def _one_of(written: str, choices: Sequence[str], what: str) -> str:
    for choice in choices:
        if choice.lower() == written.lower():
            return choice
    close = get_close_matches(written, choices, 1)
    plain = ", ".join(choice for choice in choices if "+" not in choice) or "none here"
    raise ValueError(
        f"no {what} {written!r}; "
        + (f"did you mean {close[0]}?" if close else f"choose from: {plain}")
    )


def _only(table: Mapping[str, Any], allowed: Sequence[str]) -> None:
    for key, value in table.items():
        with _at(key):
            if key not in allowed and type(value) is dict and "name" in allowed:
                raise ValueError("a key with a dot in it needs quotes")
            if _one_of(key, allowed, "key") != key:
                raise ValueError("keys are in lower case")


def _site(table: Mapping[str, Any], protocols: Sequence[Protocol]) -> Site:
    _only(table, _SITE_KEYS)
    site = Site([], [], {})
    for name, each in _get(table, "profiles", {}).items():
        with _at("profiles"), _at(name):
            site.profiles.append(_profile(_typed(each, dict), name, protocols))
    for address, named in _flattened(_get(table, "devices", {})):
        with _at("devices"), _at(address):
            names = named if type(named) is list else [named]
            site.devices.extend((address, _typed(name, str)) for name in names)
    offered = {each.name: each for protocol in protocols for each in protocol.settings}
    for name, value in _flattened(_get(table, "settings", {})):
        with _at("settings"), _at(name):
            setting = offered[_one_of(name, list(offered), "setting")]
            if _typed(value, int) not in setting.choices:
                raise ValueError(f"must be {' or '.join(map(str, setting.choices))}")
            site.settings[setting.name] = value
    return site


def _flattened(table: Mapping[str, Any], levels: int = 3) -> Iterator[tuple[str, Any]]:
    """TOML nests an unquoted key such as 233.191.147; this puts it together again."""
    for key, value in table.items():
        if type(value) is dict and levels:
            yield from ((f"{key}.{rest}", inner) for rest, inner in _flattened(value, levels - 1))
        else:
            yield key, value


def _profile(table: Mapping[str, Any], name: str, protocols: Sequence[Protocol]) -> Profile:
    _only(table, _PROFILE_KEYS)
    by_name = {key: each for each in protocols for key in (each.names.prefix, each.name)}
    with _at("protocol"):
        if "protocol" not in table:
            raise ValueError(f"is missing; choose from: {', '.join(by_name)}")
        protocol = by_name[_one_of(_typed(table["protocol"], str), list(by_name), "protocol")]
    rules = protocol.profiles
    shared = _word_order(table, rules)
    entries: dict[str, dict[str, Any]] = {}
    for written, entry in _get(table, "values", {}).items():
        with _at("values"), _at(written):
            key, attributes = rules.key(_typed(written, str))
            if key in entries:
                raise ValueError("another key means the same value")
            entries[key] = {**shared, **attributes, **_entry(_typed(entry, dict), rules)}
    with _at("models"):
        models = tuple(_typed(model, str) for model in _typed(table.get("models", []), list))
    with _at("addresses"):
        addresses = number_between(str(_typed(table.get("addresses", 1), int)), 1, 256)
    title, confirmed = _get(table, "title", name), _get(table, "confirmed", "")
    return Profile(name, protocol.names.prefix, title, confirmed, entries, models, addresses)


def _word_order(table: Mapping[str, Any], rules: ProfileRules) -> dict[str, Any]:
    if "word_order" not in table:
        return {}
    with _at("word_order"):
        if not rules.has_words:
            raise ValueError("this protocol has no registers to order")
        return {"word_order": _one_of(_typed(table["word_order"], str), ("big", "little"), "order")}


def _entry(table: Mapping[str, Any], rules: ProfileRules) -> dict[str, Any]:
    _only(table, ("name", "type", "scale", "unit", "labels", "word_order", "words"))
    entry = {key: _get(table, key, "") for key in ("name", "unit") if key in table}
    entry.update(_word_order(table, rules))
    if "type" in table:
        with _at("type"):
            entry.update(
                rules.types[_one_of(_typed(table["type"], str), list(rules.types), "type")]
            )
    if "words" in table:
        with _at("words"):
            if not rules.has_words or entry.get("form") != "text":
                raise ValueError("only a text in registers has a length of its own")
            entry["words"] = number_between(str(_typed(table["words"], int)), 1, 125)
    if "scale" in table:
        with _at("scale"):
            scale = table["scale"]
            if type(scale) not in (int, float) or not 1e-30 <= abs(scale) <= 1e30:
                raise ValueError(f"must be a number other than zero, not {reprlib.repr(scale):.40}")
            entry["scale"] = float(scale)
    for number, label in _get(table, "labels", {}).items():
        with _at("labels"), _at(number):
            labels = entry.setdefault("labels", {})
            labels[number_between(number, -(2**53), 2**53)] = _typed(label, str)
    return entry
