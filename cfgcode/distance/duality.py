"""The weights of a code of few checks, from those of its dual by MacWilliams's identity."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from cfgcode.arrays import Bits
from cfgcode.codes.linear import null_space
from cfgcode.distance.effort import Effort, Way
from cfgcode.distance.findings import Nearest
from cfgcode.distance.listing import listed_weights, listing_cost

_STAGE = "listing the dual code"


def of_coset(generator: Bits) -> Way[Nearest]:
    """This finds no word."""

    def run(effort: Effort) -> Nearest:
        counts = islice(enumerate(_counts(generator, effort)), 1, None)
        return next(Nearest(weight, count) for weight, count in counts if count)

    return Way(_STAGE, _cost(generator), run)


def weights_of_coset(generator: Bits, offset: Bits | None) -> Way[list[int]]:
    """`offset` is None for a linear code, and otherwise lies outside the span of the rows."""

    def run(effort: Effort) -> list[int]:
        linear = list(_counts(generator, effort))
        if offset is None:
            return linear
        # A coset and its linear code together are a linear code.
        return [both - own for both, own in zip(_counts(np.vstack([generator, offset]), effort), linear)]

    dimension, length = generator.shape
    terms: int = length * min(length, 1 << length - dimension)
    cost = _cost(generator) + terms * (200 + length // 8)
    return Way(_STAGE, cost if offset is None else 2 * cost, run)


def _cost(generator: Bits) -> float:
    dimension, length = generator.shape
    return listing_cost(length - dimension, length) + 5 * generator.size


def _counts(generator: Bits, effort: Effort) -> Iterator[int]:
    """The words of each weight in turn: the mean, over the dual's words, of a Krawtchouk polynomial."""
    checks, length = null_space(generator), generator.shape[1]
    dual = listed_weights(checks, np.zeros(length, np.uint8), effort)
    slopes = np.array([length - 2 * weight for weight, count in enumerate(dual) if count], object)
    terms = np.array([count for count in dual if count], object)
    earlier = 0 * terms
    for weight in range(length + 1):
        yield int(terms.sum()) >> len(checks)
        earlier, terms = terms, (slopes * terms - (length - weight + 1) * earlier) // (weight + 1)
