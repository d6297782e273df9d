"""Symbols' names, made short enough for a box."""

import re

LONGEST_NAME = 28

_LONG_NUMBER = re.compile(r"0x[0-9a-f]{6,}|[0-9]{8,}")
_END = 4  # the characters that are kept at each end of a long number


def short_name(name: str, above: str = "") -> str:
    """A long number is left out if the symbol `above` has it too, and loses its middle if there is no room.

    >>> short_name("Enc(1, 0x9a9a9a9a9a, 0)", above="Enc(0, 0x9a9a9a9a9a, 0)")
    'Enc(1, …, 0)'
    >>> short_name("Enc(0, 0x123456789abcdef0123456789, 0)")
    'Enc(0, 0x12…6789, 0)'
    """
    handed_down = set(_LONG_NUMBER.findall(above))
    name = _LONG_NUMBER.sub(lambda number: "…" if number[0] in handed_down else number[0], name)
    if len(name) > LONGEST_NAME:
        name = _LONG_NUMBER.sub(lambda number: clipped(number[0], 2 * _END + 1), name)
    return clipped(name, LONGEST_NAME)


def clipped(text: str, most: int) -> str:
    """Without its middle, as it is often the end that tells two texts apart."""
    return text if len(text) <= most else f"{text[: most // 2]}…{text[-((most - 1) // 2) :]}"
