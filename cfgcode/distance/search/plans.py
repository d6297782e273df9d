"""What a search would cost, and the windows that make it cheapest. Nothing here needs a kernel."""

import math
from functools import lru_cache
from typing import NamedTuple

from cfgcode.distance.effort import capped

SKETCH_BITS = 64  # a *sketch* sums up a word's bits outside the window, and has no more ones than they
PROBE_SHARE = 8  # a probe's deepest join may cost so many times as much as making its window

_MOST_HEADS = 2**24
_MOST_RUNS = 16  # groups in a window
_DEEPEST = 48
_MATCH_COST, _JOIN_COST = 0.6, 30_000


class Join(NamedTuple):
    """How to find the patterns of one weight: the positions in a head, and the bits that pick its bucket."""

    head: int
    bucket_bits: int
    heads: int
    weight: int

    @property
    def filing_cost(self) -> float:
        return _JOIN_COST + self.heads * (15 + 2 * self._miss_cost) + (2 << self.bucket_bits)

    def cost_of(self, lookups: float, matches: float, weighed: float, length: int) -> float:
        weighing = 20 + self.weight * (1 + length / 100)
        return lookups * (7 + self._miss_cost) + matches * _MATCH_COST + weighed * weighing

    @property
    def _miss_cost(self) -> float:
        """Large tables do not stay in the processor's caches."""
        return 1.5 * max(0, self.heads.bit_length() - 18) + 6 * max(0, self.bucket_bits - 16)


class Shape(NamedTuple):
    """A code's size, without the positions that are always 0."""

    length: int
    dimension: int

    @property
    def reduction_cost(self) -> float:
        """Of turning the generator to a new window."""
        rows, others = self.dimension, self.length - self.dimension
        return (
            150_000 + 100 * self.length + rows * others * (2 + rows / self.length * (2 + self.length / 400))
        )


class Plan(NamedTuple):
    """Each window is a `run` of so many `groups`, and is searched to its depth. Those of depth -1 are not."""

    cost: float
    groups: int
    run: int
    depths: tuple[int, ...]


@lru_cache(maxsize=2**14)
def best_join(shape: Shape, size: int, weight: int, slack: int) -> tuple[float, Join]:
    """The cheapest way to the patterns of one weight on a window of `size`, and its cost."""
    patterns, options = capped(math.comb(size, weight)), []
    passing = _share_within(min(shape.length - size, SKETCH_BITS), slack)
    for head in range(min(weight // 2, 63 // size.bit_length()) + 1):
        if (heads := math.comb(size - weight + head, head)) <= _MOST_HEADS:
            join = Join(head, min(size - shape.dimension, heads.bit_length(), 22), heads, weight)
            lookups, matches = capped(math.comb(size - head, weight - head)), patterns / 2**join.bucket_bits
            options.append(
                (join.filing_cost + join.cost_of(lookups, matches, matches * passing, shape.length), join)
            )
    return min(options)


@lru_cache(maxsize=2**12)
def _share_within(bits: int, slack: int) -> float:
    return sum(math.comb(bits, ones) for ones in range(min(slack, bits) + 1)) / (1 << bits)


def window_cost(shape: Shape, size: int, depth: int, limit: int) -> float:
    """Of finding the words up to weight `limit` that have at most `depth` ones on a window."""
    if min(depth, size) > _DEEPEST:
        return math.inf
    weights = range(1, min(depth, size, limit) + 1)
    joins = (best_join(shape, size, weight, min(limit - weight, SKETCH_BITS))[0] for weight in weights)
    return shape.reduction_cost + sum(joins)


@lru_cache(maxsize=2**8)
def plans(shape: Shape, limit: int) -> list[Plan]:
    """Ways to find every word up to weight `limit`, cheapest first if the windows have full rank."""
    found = []
    for run in range(1, _MOST_RUNS + 1):
        # A long code's windows need positions to spare, or they are far from full rank.
        most = run * shape.length // (shape.dimension + shape.dimension // 64)
        counts = {*range(most - 3, most + 1), most * 7 // 8, most * 3 // 4, run}
        for groups in sorted(
            each for each in counts if run <= each <= shape.length and math.gcd(each, run) == 1
        ):
            # A word that every window missed would have more than `run * limit` ones on them in all.
            each, deeper = divmod(run * limit + 1, groups)
            depths = (each,) * deeper + (each - 1,) * (groups - deeper)
            size = -(-run * shape.length // groups)
            cost = sum(
                count * window_cost(shape, size, depth, limit)
                for count, depth in ((deeper, each), (groups - deeper, each - 1))
                if count and depth >= 0
            )
            found.append(Plan(cost, groups, run, depths))
    return sorted(found)


def sampled_slack(outside: int, slack: int) -> int:
    """About the most ones that a word with `slack` outside the window has on a sample of 64 of those."""
    return min(slack, slack * SKETCH_BITS // max(outside, 1) + 2, SKETCH_BITS)


def probe_plan(shape: Shape, slack: int) -> tuple[int, int]:
    """The size and depth of a probe's window."""
    best = min(shape.dimension, shape.length), 1
    for depth in range(2, min(shape.dimension, _DEEPEST) + 1):
        size = min(shape.dimension + math.comb(shape.dimension, depth // 2).bit_length() - 1, shape.length)
        if best_join(shape, size, depth, slack)[0] > PROBE_SHARE * shape.reduction_cost:
            break
        best = size, depth
    return best
