"""Numbers in a profile's keys and addresses."""

import re


def number_between(written: str, lowest: int, highest: int) -> int:
    """Decimal, or hex after 0x. Raises ValueError with the reason."""
    if match := re.fullmatch(r"(-?[0-9]{1,20})|0[xX]([0-9a-fA-F]{1,16})", written.strip()):
        number = int(match[1]) if match[1] else int(match[2], 16)
        if lowest <= number <= highest:
            return number
    raise ValueError(f"{written!r} is not a number from {lowest} to {highest}")
