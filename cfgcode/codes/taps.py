"""Noticing polynomials that were written in another base than was meant.

Each is legal as it stands, so it keeps its meaning. But nobody chooses a code when its digits, read in
another base, give one that is as strong with less memory.
"""

import heapq
import logging

logger = logging.getLogger(__name__)

_MOST_CHECKED = 16  # bits in a polynomial


def free_distance(taps: list[int], most: float) -> float:
    """The least weight of a path that leaves the empty register and comes back to it, or `most` if less."""
    memory = max(taps).bit_length() - 1
    heap, seen = [(sum(tap >> memory for tap in taps), 1 << memory >> 1)], set[int]()
    while heap[0][1] and heap[0][0] < most:
        weight, state = heapq.heappop(heap)
        for window in () if state in seen else (state, state | 1 << memory):
            heapq.heappush(heap, (weight + sum((window & tap).bit_count() % 2 for tap in taps), window >> 1))
        seen.add(state)
    return min(heap[0][0], most)


def warn_of_other_base(rows: list[list[int]], digits: str) -> None:
    """`digits` is the format in which the user wrote the taps: 'd' in Python, 'o' in a name."""
    if len(rows) > 1 and max(map(max, rows)) == 1:
        meant = ",".join("0b" + "".join(map(str, row)) for row in rows)
        note = "each 0 or 1 in the taps is read as a whole polynomial, so this code has no memory."
        logger.warning("%s If the rows are the bits of polynomials, write %s.", note, meant)
        return
    for base, prefix, name in ((2, "0b", "bits were"), (8, "0o", "octal was")):
        written = [[format(tap, digits) for tap in row] for row in rows]
        if all(int(max(text)) < base for row in written for text in row) and any(
            _is_no_better(row, [int(text, base) for text in texts]) for row, texts in zip(rows, written)
        ):
            meant = "/".join(",".join(prefix + text for text in row) for row in written)
            read = "octal" if digits == "o" else "decimal"
            logger.warning("the taps are read as %s, but %s probably meant: write %s.", read, name, meant)
            return


def _is_no_better(taps: list[int], other: list[int]) -> bool:
    own_bits, other_bits = max(taps).bit_length(), max(other).bit_length()
    if taps == other or other_bits > _MOST_CHECKED:
        return False
    rival = free_distance(other, float("inf"))
    # With far more memory a code is a little stronger by luck alone.
    allowance = max(own_bits - other_bits - 2, 0) * len(taps)
    if sum(map(int.bit_count, taps)) > rival + allowance and own_bits > _MOST_CHECKED:
        return False
    own = free_distance(taps, rival + allowance + 1) if own_bits <= _MOST_CHECKED else rival
    return (own - allowance, -own_bits) < (rival, -other_bits)
