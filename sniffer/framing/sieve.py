"""Tells which of many prefixes the bytes at an offset do not rule out."""

from collections.abc import Mapping, Sequence
from functools import cache
from struct import Struct
from typing import Any, Generic, TypeVar

SIFTED = 8
"""How many bytes of a prefix count."""
_head_at = Struct(f"{SIFTED}B").unpack_from

Item = TypeVar("Item")


class Sieve(Generic[Item]):
    """A prefix lists the allowed values of each byte. A set of items is a mask, a bit for each."""

    def __init__(self, prefixes: Mapping[Item, Sequence[bytes]]) -> None:
        self._tables = [_table(list(prefixes.values()), offset) for offset in range(SIFTED)]
        self._items = cache(
            lambda mask: tuple(item for bit, item in enumerate(prefixes) if mask >> bit & 1)
        )
        self._start: list[Any] = []
        self._rows = {(0, -1): self._start}
        """By bytes read and items left: what each next byte leads to. Empty until needed."""

    def at(self, data: bytes, at: int) -> tuple[Item, ...]:
        """The items in their order."""
        if len(data) - at >= SIFTED:
            a, b, c, d, e, f, g, h = _head_at(data, at)
            try:
                return self._start[a][b][c][d][e][f][g][h]  # type: ignore[no-any-return]
            except IndexError:
                self._fill_rows(data[at : at + SIFTED])
        mask = -1
        for table, value in zip(self._tables, data[at : at + SIFTED], strict=False):
            mask &= table[value]
        return self._items(mask)

    def _fill_rows(self, head: bytes) -> None:
        mask = -1
        for offset, table in enumerate(self._tables):
            if not (row := self._rows[offset, mask]):
                leads_to = {each: self._after(offset + 1, mask & each) for each in set(table)}
                row[:] = [leads_to[each] for each in table]
            mask &= table[head[offset]]

    def _after(self, count: int, mask: int) -> Sequence[Any]:
        return self._items(mask) if count == SIFTED else self._rows.setdefault((count, mask), [])


def _table(prefixes: Sequence[Sequence[bytes]], offset: int) -> list[int]:
    """For each value of the byte at this offset, the items that allow it."""
    masks, any_value = [0] * 256, 0
    for bit, prefix in enumerate(prefixes):
        if offset >= len(prefix) or len(prefix[offset]) == 256:
            any_value |= 1 << bit
        else:
            for value in prefix[offset]:
                masks[value] |= 1 << bit
    return [mask | any_value for mask in masks]
