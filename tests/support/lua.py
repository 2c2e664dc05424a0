"""The plugin's decoding core under the Lua versions that lupa ships."""

from importlib import import_module
from math import isclose, isnan

import pytest

from dissectors.backends.lua.generator import literal

VERSIONS = ("51", "52", "53", "54")
every_lua = pytest.mark.parametrize("version", VERSIONS)

# Hands values to Python as a Python literal, which is far quicker than walking lupa's tables.
_PROLOGUE = r"""
local function spell(c) return string.format("\\x%02x", c:byte()) end
local function python(value)
  if value == nil or value == NULL then return "None" end
  if type(value) == "boolean" then return value and "True" or "False" end
  if type(value) == "number" then return string.format("%.17g", value) end
  if type(value) == "string" then return 'b"' .. value:gsub("[^%w .,=]", spell) .. '"' end
  local items = {}
  for i = 1, value.n or #value do items[i] = python(value[i]) end
  return "[" .. table.concat(items, ",") .. "]"
end
local function row(...) return {n = select("#", ...), ...} end
"""


def run(version, source, script, data=None):
    """What `script` returns, after `source` and with `data` as DATA. Texts come back as bytes."""
    runtime = import_module(f"lupa.lua{version}").LuaRuntime(encoding=None)
    chunk = f"{source}{_PROLOGUE}local DATA = (function() return {literal(data)} end)()\n"
    result = runtime.execute(f"{chunk}return python((function() {script} end)())".encode())
    return eval(result, {"nan": float("nan"), "inf": float("inf")})


def same(ours, theirs):
    """Lua has one kind of string, and no integers beyond a double's."""
    if isinstance(ours, list | tuple):
        return (
            isinstance(theirs, list) and len(ours) == len(theirs) and all(map(same, ours, theirs))
        )
    if isinstance(ours, str):
        return ours.encode() == theirs
    if type(ours) in (int, float) and type(theirs) in (int, float):
        wide = abs(ours) > 2**53 and isclose(ours, theirs, rel_tol=1e-15)
        return ours == theirs or wide or (isnan(ours) and isnan(theirs))
    return type(ours) is type(theirs) and ours == theirs


def assert_same(ours, theirs, context=""):
    """Names the innermost list that differs."""
    if same(ours, theirs):
        return
    if isinstance(ours, list | tuple) and isinstance(theirs, list) and len(ours) == len(theirs):
        for one, other in zip(ours, theirs, strict=True):
            if isinstance(one, list | tuple):
                assert_same(one, other, context)
    pytest.fail(f"{context}\nPython: {ours}\nLua:    {theirs}")
