"""Row reduction and the join. Words are rows of 64-bit limbs."""

from cfgcode.arrays import Ints
from cfgcode.kernels.compiling import helper, inlined, kernel
from cfgcode.kernels.scalars import at, put
from cfgcode.kernels.vectors import bit_count, lowest_bit

# The places in a join's `state`.
LIMIT = 0  # heavier words are of no interest. It falls to the weight of the lightest found
COUNT = 1  # words of that weight
SLACK = 2  # the most ones in a sketch that is worth a closer look
FILED = 3  # the heads that end before this position are in the table
LOOKUPS, MATCHES, WEIGHED = 4, 5, 6  # the work of the last call
STATE_SIZE = 7

_WORK_PER_CALL = 2**23


@kernel
def reduce_rows(rows: Ints, pivots: Ints, window: Ints) -> None:
    """Give each row a *pivot*, a position where it alone has a 1; in the window, if that can be.

    A row that has none yet has -1.
    """
    count, width = rows.shape
    for row in range(count):
        pivot = old = at(pivots, row)
        if old >= 0 and at(window, old >> 6) >> (old & 63) & 1:
            continue
        for limb in range(width):
            bits = at(rows, row * width + limb)
            if bits & at(window, limb):
                pivot = 64 * limb + lowest_bit(bits & at(window, limb))
                break
            if bits and pivot < 0:
                pivot = 64 * limb + lowest_bit(bits)
        if pivot == old:
            continue
        put(pivots, row, pivot)
        for other in range(count):
            if other != row and at(rows, other * width + (pivot >> 6)) >> (pivot & 63) & 1:
                for limb in range(width):
                    put(
                        rows,
                        other * width + limb,
                        at(rows, other * width + limb) ^ at(rows, row * width + limb),
                    )


@kernel
def apply_map(words: Ints, images: Ints, results: Ints) -> None:
    """For each word, the sum of the images of its ones."""
    count, width = words.shape
    for row in range(count):
        total = 0
        for limb in range(width):
            bits = at(words, row * width + limb)
            while bits:
                total ^= at(images, 64 * limb + lowest_bit(bits))
                bits &= bits - 1
        put(results, row, total)


@inlined
def _advance(chosen: Ints, size: int, stop: int) -> bool:
    """Step to the next rising choice of `size` numbers below `stop`, if there is one."""
    place = size - 1
    while place >= 0 and at(chosen, place) == stop - size + place:
        place -= 1
    if place < 0:
        return False
    start = at(chosen, place) + 1 - place
    for later in range(place, size):
        put(chosen, later, start + later)
    return True


@inlined
def _position_bits(keys: Ints) -> int:
    bits = 1
    while len(keys) >> bits:
        bits += 1
    return bits


@helper
def _file_heads(
    keys: Ints, sketches: Ints, head: int, last: int, buckets: Ints, table: Ints, chosen: Ints, counting: bool
) -> None:
    """Add the heads that end at position `last` to their buckets, or only count them there."""
    if not 0 < head <= last + 1:
        return
    mask, bits, entries = len(buckets) - 1, _position_bits(keys), table.shape[1]
    for place in range(head - 1):
        put(chosen, place, place)
    while True:
        key, sketch, positions = at(keys, last), at(sketches, last), last
        for place in range(head - 1):
            position = at(chosen, place)
            key ^= at(keys, position)
            sketch ^= at(sketches, position)
            positions = positions << bits | position
        end = 2 * (key & mask) + 1
        entry = at(buckets, end)
        put(buckets, end, entry + 1)
        if not counting:
            put(table, entry, sketch)
            put(table, entries + entry, positions)
        if not _advance(chosen, head - 1, last):
            return


@kernel
def lay_out(keys: Ints, head: int, rest: int, buckets: Ints, table: Ints, scratch: Ints) -> None:
    """Give each bucket, a start and an end in the table, room for its heads. It comes in as zeros."""
    for last in range(len(keys) - rest):
        _file_heads(keys, keys, head, last, buckets, table, scratch, True)
    start = 0
    for bucket in range(len(buckets)):
        count = at(buckets, 2 * bucket + 1)
        put(buckets, 2 * bucket, start)
        put(buckets, 2 * bucket + 1, start)
        start += count
    if not head:  # the one empty head is there from the start
        put(buckets, 1, 1)
        put(table, 0, 0)


@helper
def _weigh(
    pattern: Ints, effects: Ints, places: Ints, windows: Ints, depths: Ints, state: Ints, words: Ints
) -> None:
    """Count the word with this pattern on the last window, if it is light and no earlier one finds it."""
    width, own, weight = effects.shape[1], len(windows) - 1, len(pattern)
    for limb in range(width):
        bits = 0
        for place in range(len(pattern)):
            bits ^= at(effects, at(pattern, place) * width + limb)
        weight += bit_count(bits)
        if weight > at(state, LIMIT) or bits & at(windows, own * width + limb):
            return
        put(words, width + limb, bits)
    for place in range(len(pattern)):
        position = at(places, at(pattern, place))
        put(words, width + (position >> 6), at(words, width + (position >> 6)) | 1 << (position & 63))
    for window in range(own):
        ones = 0
        for limb in range(width):
            ones += bit_count(at(words, width + limb) & at(windows, window * width + limb))
        if ones <= at(depths, window):
            return
    if weight < at(state, LIMIT) or not at(state, COUNT):
        put(state, LIMIT, weight)
        put(state, COUNT, 0)
        for limb in range(width):
            put(words, limb, at(words, width + limb))
    put(state, COUNT, at(state, COUNT) + 1)


@kernel
def join(
    keys: Ints,
    sketches: Ints,
    head: int,
    buckets: Ints,
    table: Ints,
    scratch: Ints,
    pattern: Ints,
    effects: Ints,
    places: Ints,
    windows: Ints,
    depths: Ints,
    state: Ints,
    words: Ints,
) -> bool:
    """Go on with the patterns of one weight for a moment, and tell whether any are left.

    `pattern` is the rest and then the head. Rests come in order of their first position, and the table holds
    just the heads that end before it, so each pattern is met once. `words[0]` gets the lightest word.
    """
    size, rest, entries = len(keys), len(pattern) - head, table.shape[1]
    mask, bits, filed = len(buckets) - 1, _position_bits(keys), at(state, FILED)
    lookups = matches = weighed = 0
    more = True
    while more and 8 * lookups + matches + 64 * weighed < _WORK_PER_CALL:
        slack = min(at(state, SLACK), at(state, LIMIT) - len(pattern))
        key = sketch = 0
        for place in range(rest - 1):
            key ^= at(keys, at(pattern, place))
            sketch ^= at(sketches, at(pattern, place))
        for last in range(at(pattern, rest - 2) + 1 if rest > 1 else head, size):
            while filed < (at(pattern, 0) if rest > 1 else last):
                _file_heads(keys, sketches, head, filed, buckets, table, scratch, False)
                filed += 1
            bucket, own = 2 * ((key ^ at(keys, last)) & mask), sketch ^ at(sketches, last)
            start, end = at(buckets, bucket), at(buckets, bucket + 1)
            lookups += 1
            matches += end - start
            for entry in range(start, end):
                if bit_count(own ^ at(table, entry)) <= slack:
                    put(pattern, rest - 1, last)
                    for place in range(head):
                        put(
                            pattern,
                            rest + place,
                            at(table, entries + entry) >> bits * place & (1 << bits) - 1,
                        )
                    _weigh(pattern, effects, places, windows, depths, state, words)
                    weighed += 1
        more = _advance(pattern, rest - 1, size - 1)
    put(state, FILED, filed)
    put(state, LOOKUPS, lookups)
    put(state, MATCHES, matches)
    put(state, WEIGHED, weighed)
    return more
