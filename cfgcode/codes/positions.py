"""Positions in a word, and how names write them: 0-15,20."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from cfgcode import limits
from cfgcode.arrays import Ints, as_real
from cfgcode.errors import InputError


def as_sequence(positions: ArrayLike, length: int) -> Ints:
    """In the order given, where one may come again."""
    given = as_real(positions, "positions").ravel()
    if given.dtype.kind not in "iu" or not given.size:
        raise InputError("positions are one or more whole numbers. For a mask, give numpy.flatnonzero(mask).")
    if (outside := given[(given < 0) | (given >= length)]).size:
        raise InputError(f"positions count from 0 to {length - 1}, so there is no position {outside[0]}.")
    return given.astype(np.int64)


def as_positions(positions: ArrayLike, length: int) -> Ints:
    """Distinct ones, in rising order."""
    distinct, counts = np.unique(as_sequence(positions, length), return_counts=True)
    if counts.max() > 1:
        raise InputError(f"position {distinct[counts.argmax()]} is given twice.")
    return distinct


def read_positions(parts: Iterable[str]) -> list[int]:
    """Each part is a number, or a range with both its ends.

    >>> read_positions(["0-2", "5"])
    [0, 1, 2, 5]
    """
    found: list[int] = []
    for part in parts:
        match = re.fullmatch(r"([0-9]{1,9})(?:\s*-\s*([0-9]{1,9}))?", part.strip())
        if not match or (last := int(match[2] or match[1])) < int(match[1]):
            raise InputError(f"'{part}' is neither a position nor a rising range such as 0-15.")
        limits.require(
            len(found) + last - int(match[1]), limits.LENGTH, "there are {} positions", "Give fewer."
        )
        found += range(int(match[1]), last + 1)
    return found


def positions_text(positions: Ints, separator: str) -> str:
    runs = np.split(positions, np.flatnonzero(np.diff(positions) != 1) + 1)
    return separator.join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
