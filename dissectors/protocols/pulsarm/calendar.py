"""Pulsar-M dates: six bytes from the year after 2000 down to the second, and steps between rows."""

from datetime import datetime, timedelta

from dissectors.language import (
    BYTES,
    INT,
    TEXT,
    Check,
    Data,
    Field,
    Function,
    If,
    Let,
    Nodes,
    Show,
    only,
    spaced_hex,
    var,
)
from dissectors.protocols.pulsarm import names as f

stamp, date = var("stamp", BYTES), var("date", TEXT)

_MONTHLY = 3
_SECONDS = {1: 3600, 2: 86400, 4: 1800}


def _parse(start: bytes) -> datetime | None:
    try:
        year, month, day, hour, minute, second = start
        return datetime(2000 + year, month, day, hour, minute, second) if year < 100 else None
    except ValueError:
        return None


def _row_date(start: bytes, archive: int, row: int) -> str:
    moment = _parse(start)
    if moment is None or not 0 <= row < 1000:
        return ""
    if archive == _MONTHLY:
        years, month = divmod(moment.month - 1 + row, 12)
        first = moment.replace(moment.year + years, month + 1, 1)
        last = (first + timedelta(31)).replace(day=1) - timedelta(1)
        return first.replace(day=min(moment.day, last.day)).isoformat()
    if row and archive not in _SECONDS:
        return ""
    return (moment + timedelta(seconds=row * _SECONDS.get(archive, 0))).isoformat()


row_date = Function(
    "pulsarm_row_date",
    (BYTES, INT, INT),
    TEXT,
    _row_date,
    """function(stamp, archive, row)
  local function days_in(year, month)
    if month ~= 2 then return 31 - (month - 1) % 7 % 2 end
    return year % 4 == 0 and year ~= 100 and 29 or 28
  end
  local year, month, day, hour, minute, second = stamp:byte(1, 6)
  if #stamp ~= 6 or row < 0 or row >= 1000 or year > 99 or month < 1 or month > 12 or day < 1
    or day > days_in(year, month) or hour > 23 or minute > 59 or second > 59 then return "" end
  if archive == 3 then
    year, month = year + math.floor((month - 1 + row) / 12), (month - 1 + row) % 12 + 1
    day = math.min(day, days_in(year, month))
  elseif row > 0 then
    local step = ({60, 1440, [4] = 30})[archive]
    if not step then return "" end
    minute = minute + row * step
    hour, minute = hour + math.floor(minute / 60), minute % 60
    day, hour = day + math.floor(hour / 24), hour % 24
    while day > days_in(year, month) do
      day = day - days_in(year, month)
      year, month = year + math.floor(month / 12), month % 12 + 1
    end
  end
  return string.format("%d-%02d-%02dT%02d:%02d:%02d", 2000 + year, month, day, hour, minute, second)
end""",
    (
        (bytes([12, 7, 23, 9, 31, 26]), 0, 0, "2012-07-23T09:31:26"),
        (bytes([23, 12, 31, 23, 30, 0]), 4, 1, "2024-01-01T00:00:00"),
        (bytes([24, 2, 28, 0, 0, 0]), 2, 2, "2024-03-01T00:00:00"),
        (bytes([23, 12, 31, 0, 0, 0]), 3, 2, "2024-02-29T00:00:00"),
        (bytes([99, 12, 31, 0, 0, 0]), 3, 2, "2100-02-28T00:00:00"),
        (bytes([23, 2, 29, 0, 0, 0]), 1, 0, ""),
        (bytes([23, 2, 1, 0, 0, 0]), 9, 1, ""),
    ),
)
"""The ISO date of an archive's row, counted from 0; empty if the stamp or the step is unknown."""


def read_date(field: Field) -> Nodes:
    """Sets `stamp` to the six bytes, and `date` to their text: empty if they are no date."""
    return [
        Data(None, 6, stamp),
        Let(date, row_date(stamp, 0, 0)),
        If(
            date != "",
            Show(field, date),
            [
                Show(f.DATA, stamp),
                Check(~only(stamp, b"\xff"), f.NO_DATA, "No date"),
                Check(only(stamp, b"\xff"), f.BAD_DATE, spaced_hex(stamp), " is no date"),
            ],
        ),
    ]
