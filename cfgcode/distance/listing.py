"""The distance and the weights by going through every word."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Flags, Ints
from cfgcode.distance.effort import Effort, Way, capped
from cfgcode.distance.findings import TOLERANCE, Nearest
from cfgcode.distance.metric import Metric
from cfgcode.grammar.messages import all_words
from cfgcode.grammar.model import Grammar

_WORD_COST, _LIMB_COST = 1.5, 1.0
_PAIR_COST, _LETTER_COST = 2.5, 0.05
_ENCODING_COST, _RANKING_COST = 30, 3000  # for each letter of each word
_ROWS_AT_ONCE = 14
_PAIRS_AT_ONCE = 2**20


def limbs(words: Bits | Flags) -> Ints:
    """Each row of bits as 64-bit integers, its *limbs*. Bit i is bit i % 64 of limb i // 64."""
    padded = np.pad(words.view(np.uint8), ((0, 0), (0, -words.shape[1] % 64)))
    return np.packbits(padded, 1, bitorder="little").copy().view("<i8")


def bits_of(word: Ints, length: int) -> Bits:
    """The inverse of `limbs`, for one word."""
    return np.unpackbits(word.astype("<i8").view(np.uint8), count=length, bitorder="little")


def listing_cost(dimension: int, length: int) -> float:
    return capped(1 << dimension) * (_WORD_COST + _LIMB_COST * -(-length // 64))


def _blocks(generator: Bits, offset: Bits, effort: Effort) -> Iterator[tuple[Ints, Ints, Ints]]:
    """A coset's words in blocks: a fixed word, the words to add to it as columns, and the sums' weights."""
    rows, (fixed,) = limbs(generator).view(np.uint64), limbs(offset[None]).view(np.uint64)
    table = np.zeros((len(fixed), 1), np.uint64)
    for row in rows[:_ROWS_AT_ONCE]:
        table = np.hstack([table, table ^ row[:, None]])
    rest = rows[_ROWS_AT_ONCE:]
    for number in range(1 << len(rest)):
        if number:  # a Gray code changes one row at a time
            fixed = fixed ^ rest[(number & -number).bit_length() - 1]
        weights = np.zeros(table.shape[1], np.min_scalar_type(len(offset)))
        for column, limb in zip(table, fixed):
            weights += np.bitwise_count(column ^ limb)
        effort.spend(listing_cost(len(rows) - len(rest), len(offset)))
        yield fixed, table, weights


def listed_weights(generator: Bits, offset: Bits, effort: Effort) -> list[int]:
    """How many words of a coset have each weight from 0 to the length."""
    counts = np.zeros(len(offset) + 1, np.int64)
    for _, _, weights in _blocks(generator, offset, effort):
        counts += np.bincount(weights, minlength=len(counts))
    return list(counts.tolist())


def of_coset(generator: Bits, offset: Bits) -> Way[Nearest]:
    def run(effort: Effort) -> Nearest:
        least, count, word = len(offset) + 1, 0, offset
        for number, (fixed, table, weights) in enumerate(_blocks(generator, 0 * offset, effort)):
            first = int(number == 0)  # passes over the zero word
            at = first + weights[first:].argmin()
            if weights[at] < least:
                least, count, word = int(weights[at]), 0, bits_of(fixed ^ table[:, at], len(offset))
            if weights[at] == least:
                count += int(np.count_nonzero(weights == least))
        return Nearest(least, count, np.stack([offset, offset ^ word]))

    return Way("listing the codewords", listing_cost(*generator.shape), run)


def of_all_pairs(code: Grammar, metric: Metric) -> Way[Nearest]:
    letters, size = -(-code.length // metric.group) * len(metric.apart), capped(code.size)
    cost = size * size / 2 * (_PAIR_COST + _LETTER_COST * letters) + _words_cost(code)
    fits = 16 * size * letters <= limits.MEMORY
    return Way("comparing all codewords", cost if fits else np.inf, partial(_nearest_pair, code, metric))


def _words_cost(code: Grammar) -> float:
    quick = code.generator is not None or code.uniform
    return capped(code.size * code.length) * (_ENCODING_COST if quick else _RANKING_COST)


def _nearest_pair(code: Grammar, metric: Metric, effort: Effort) -> Nearest:
    words, apart = metric.symbols(all_words(code.messages, code.size)), metric.apart
    effort.spend(_words_cost(code))
    # The product of a row of the one and a row of the other is the distance between two words.
    marks, costs = (table[words].reshape(len(words), -1) for table in (np.eye(len(apart)), apart))
    least, count, pair = np.inf, 0, words[:2]
    step = max(16, _PAIRS_AT_ONCE // len(words))
    for start in range(0, len(words) - 1, step):
        block = marks[start : start + step] @ costs[start:].T
        block[np.tril_indices(len(block))] = np.inf  # each pair counts once
        row, column = np.unravel_index(block.argmin(), block.shape)
        if block[row, column] < least - TOLERANCE:
            least, count, pair = float(block[row, column]), 0, words[[start + row, start + column]]
        count += int(np.count_nonzero(block <= least + TOLERANCE))
        effort.spend(block.size * (_PAIR_COST + _LETTER_COST * marks.shape[1]))
    return Nearest(least, 2 * count / len(words), pair)
