"""A generator turned to suit one window, and the joins on it."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Bits, Flags, Ints
from cfgcode.distance.listing import bits_of, limbs
from cfgcode.distance.search import kernels
from cfgcode.distance.search.plans import SKETCH_BITS, Shape, best_join, sampled_slack


class Window(NamedTuple):
    """Positions that hold a pivot of every row, and the most ones to try on them."""

    inside: Flags
    rows: Ints
    pivots: Ints
    depth: int

    @property
    def size(self) -> int:
        return int(self.inside.sum())


class Reducer:
    """Makes windows. Each starts from the last one's rows, so that only some pivots move."""

    def __init__(self, generator: Bits) -> None:
        self._rows, self._pivots = limbs(generator), np.full(len(generator), -1, np.int64)

    def window(self, inside: Flags, depth: int) -> Window:
        """Where these positions lack full rank, others join them. A word may have a 1 on each of those."""
        kernels.reduce_rows(self._rows, self._pivots, limbs(inside[None]))
        widened = inside.copy()
        widened[self._pivots] = True
        return Window(widened, self._rows.copy(), self._pivots.copy(), depth + int((widened ^ inside).sum()))


class Tally:
    """The lightest words met, of those up to a weight."""

    def __init__(self, length: int, limit: int) -> None:
        self.state = np.zeros(kernels.STATE_SIZE, np.int64)
        self.state[kernels.LIMIT] = limit
        self.words, self._length = np.zeros((2, -(-length // 64)), np.int64), length

    @property
    def weight(self) -> int:
        return int(self.state[kernels.LIMIT])

    @property
    def count(self) -> int:
        return int(self.state[kernels.COUNT])

    @property
    def word(self) -> Bits:
        return bits_of(self.words[0], self._length)


def joins(windows: list[Window], tally: Tally, rng: np.random.Generator, thorough: bool) -> Iterator[float]:
    """Tally the words that the last window finds and the others do not, giving the cost of each step.

    Unless it is `thorough`, a word is judged by a sample of its bits, and may be missed.
    """
    window, state = windows[-1], tally.state
    shape, places = Shape(len(window.inside), len(window.rows)), np.flatnonzero(window.inside)
    effects, size = _effects(window, places), len(places)
    keys = _mapped(effects, _key_images(window, rng))
    sketches = _mapped(effects, _sketch_images(window, rng, thorough))
    masks = limbs(np.array([each.inside for each in windows]))
    depths = np.array([each.depth for each in windows], np.int64)
    for weight in range(1, min(window.depth, size) + 1):
        if (slack := tally.weight - weight) < 0:
            return
        slack = min(slack, SKETCH_BITS) if thorough else sampled_slack(shape.length - size, slack)
        _, join = best_join(shape, size, weight, slack)
        buckets, table = np.zeros((1 << join.bucket_bits, 2), np.int32), np.empty((2, join.heads), np.int64)
        scratch, pattern = (
            np.zeros(weight, np.int64),
            np.arange(join.head, join.head + weight, dtype=np.int64),
        )
        kernels.lay_out(keys, join.head, weight - join.head, buckets, table, scratch)
        yield join.filing_cost
        state[[kernels.SLACK, kernels.FILED]] = slack, 0
        filed = keys, sketches, join.head, buckets, table, scratch
        more = True
        while more:
            more = kernels.join(*filed, pattern, effects, places, masks, depths, state, tally.words)
            lookups, matches, weighed = state[kernels.LOOKUPS :].tolist()
            yield join.cost_of(lookups, matches, weighed, shape.length)


def _effects(window: Window, places: Ints) -> Ints:
    """For each position of the window, its row if it is a pivot, with its own bit turned.

    Over a pattern they add up to 0 on the window just when it is a word's, and elsewhere to that word's bits.
    """
    effects = np.zeros((len(places), window.rows.shape[1]), np.int64)
    effects[places.searchsorted(window.pivots)] = window.rows
    effects[np.arange(len(places)), places >> 6] ^= np.int64(1) << (places & 63)
    return effects


def _key_images(window: Window, rng: np.random.Generator) -> Ints:
    """A hash of the syndrome, whose low bits are independent however many are taken."""
    checks = np.setdiff1d(np.flatnonzero(window.inside), window.pivots, assume_unique=True)
    tops = np.int64(1) << np.minimum(np.arange(len(checks)), 32)
    images = np.zeros(len(window.inside), np.int64)
    images[checks] = tops | rng.integers(tops)
    return images


def _sketch_images(window: Window, rng: np.random.Generator, thorough: bool) -> Ints:
    """The positions outside the window folded onto one limb, or as many of them as fit."""
    outside = np.flatnonzero(~window.inside)
    outside = outside if thorough else rng.permutation(outside)[:SKETCH_BITS]
    images = np.zeros(len(window.inside), np.int64)
    images[outside] = np.int64(1) << np.arange(len(outside)) % SKETCH_BITS
    return images


def _mapped(words: Ints, images: Ints) -> Ints:
    results = np.empty(len(words), np.int64)
    kernels.apply_map(words, images, results)
    return results
