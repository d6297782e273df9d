"""Soft outputs where a leaf is a letter or a group of bits: each letter's probability, and LLRs of bits."""

from collections.abc import Callable

import numpy as np

from cfgcode.arrays import Flags, Floats
from cfgcode.channels.letters import OfSymbols, bits_of_symbols
from cfgcode.chart.charts import SumProduct
from cfgcode.chart.running import goes_wide, piece_for, require_fit
from cfgcode.chart.sums import leaf_outsides
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.settings import Settings
from cfgcode.errors import InputError
from cfgcode.kernels.threads import in_pieces

_REMEDY = "Use a smaller code, or more memory."


def probabilities(problem: Problem, settings: Settings) -> tuple[Floats, Flags]:
    """The probabilities, and which words are impossible."""
    length, letters = problem.code.length, len(problem.code.alphabet)

    def normalised(outside: Floats, own: Floats) -> Floats:
        costs = (outside + own)[:, :length]
        chances = np.exp(costs.min(axis=2, keepdims=True) - costs)
        return np.asarray(chances / chances.sum(axis=2, keepdims=True))

    return _for_each_word(problem, settings, False, (length, letters), normalised)


def bit_llrs(
    problem: Problem, settings: Settings, of_message: bool, extrinsic: bool, max_log: bool
) -> tuple[Floats, Flags]:
    """The LLRs, and which words are impossible."""
    code, channel = problem.code, problem.channel
    assert isinstance(channel, OfSymbols)
    if not of_message:
        code.require_binary("an LLR of a code bit", "Use letter_probabilities, or the bits of the message.")
        if extrinsic:
            raise InputError(f"on {channel.kind}, a bit has no LLR of its own to leave out. Drop extrinsic.")
    places = channel.places(code.length)

    def combined(costs: Floats) -> Floats:
        return np.asarray(costs.min(axis=2) if max_log else -np.logaddexp.reduce(-costs, axis=2))

    def llrs(outside: Floats, own: Floats) -> Floats:
        costs = outside if extrinsic else outside + own
        if of_message:
            return costs[:, places:, 1] - costs[:, places:, 0]
        costs, bits = costs[:, :places], bits_of_symbols(channel.group).T
        each = [combined(costs[..., ones]) - combined(costs[..., ~ones]) for ones in bits]
        return np.stack(each, axis=2).reshape(len(costs), -1)[:, : code.length]

    return _for_each_word(problem, settings, max_log, (code.dimension if of_message else code.length,), llrs)


def _for_each_word(
    problem: Problem,
    settings: Settings,
    max_log: bool,
    shape: tuple[int, ...],
    answer: Callable[[Floats, Floats], Floats],
) -> tuple[Floats, Flags]:
    """`answer` gets what each state of each leaf costs the rest of the word, and what it costs itself."""
    grammar = problem.grammar
    require_fit(grammar, settings.memory, "finding the probabilities", _REMEDY, 2)
    wide = goes_wide(grammar, problem.count, settings.memory, 2)
    found, impossible = np.empty((problem.count, *shape)), np.empty(problem.count, bool)

    def work(words: slice) -> None:
        values = problem.values(words)
        outside, impossible[words] = leaf_outsides(grammar, values, wide, max_log)
        with np.errstate(invalid="ignore", over="ignore"):
            found[words] = answer(outside, values.reshape(outside.shape))
        found[words][impossible[words]] = 0

    piece = problem.fitted(piece_for(grammar, SumProduct.lanes() if wide else 1))
    in_pieces(work, problem.count, piece, settings.threads)
    return found.reshape(*problem.shape, *shape), impossible
