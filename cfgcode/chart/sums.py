"""Sums over all codewords: the total behind a posterior, and the marginals behind bit LLRs.

They are taken over plain probabilities, which is fast, and then certified against underflow. A word
passes if no value in its chart came near the smallest float, or if a second pass, in which every
value is raised to a tiny floor, gives the same. The few that fail are summed again in logarithms.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from cfgcode.arrays import Flags, Floats
from cfgcode.chart import lowering
from cfgcode.chart.charts import LogSum, MinPlus, SumProduct
from cfgcode.chart.lowering import Lowered
from cfgcode.chart.program import LEAST
from cfgcode.chart.running import results_of
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import BIT

Words: TypeAlias = Flags | slice

FLOOR = 1e-300

_SAFE = 1e-240  # a product of two rows may be 2^128 times larger than either
_AGREEMENT = 1e-11


def probabilities_of(grammar: Grammar, values: Floats) -> Floats:
    """The probability of each state of each leaf, up to a factor for each leaf."""
    if not grammar.llr_leaves:
        return np.exp(-values)
    logs = np.empty((len(values), 2 * values.shape[1]))
    logs[:, 0::2] = values
    np.negative(values, out=logs[:, 1::2])
    return np.exp(np.minimum(logs, 0, out=logs), out=logs)


def _certified(
    grammar: Grammar,
    lowered: Lowered,
    values: Floats,
    wide: bool,
    measure: Callable[[Floats, Words, float], Floats],
) -> tuple[Floats, Floats, Flags]:
    """The log totals, the measures, and which words failed.

    `measure` takes the results before the total, their words and the floor, and gives what is wanted of them.
    """
    watched = lowered._replace(results=np.append(lowered.results, lowered.program.leaf_rows + LEAST))

    def run(leaves: Floats, words: Words, floor: float) -> tuple[Floats, Floats, Floats]:
        found, scales = results_of(grammar, watched, leaves, SumProduct, wide, floor)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.log(found[:, -2]) + scales, measure(found[:, :-2], words, floor), found[:, -1]

    leaves = probabilities_of(grammar, values)
    totals, measures, least = run(leaves, slice(None), 0.0)
    failed = (least < _SAFE) | ~np.isfinite(totals) | ~np.isfinite(measures).all(axis=1)
    if failed.any():
        rows = slice(None) if failed.all() else failed
        upper, others, _ = run(np.maximum(leaves[rows], FLOOR), rows, FLOOR)
        with np.errstate(invalid="ignore"):
            drift = np.abs(others - measures[rows]).max(axis=1, initial=0) + np.abs(upper - totals[rows])
        failed[rows] = ~(drift < _AGREEMENT)
    return totals, measures, failed


def log_totals(grammar: Grammar, values: Floats, wide: bool) -> Floats:
    """ln of the sum of e^-cost over all derivations."""
    lowered = grammar.derived(lowering.inside, False)
    totals, _, failed = _certified(grammar, lowered, values, wide, lambda rest, *_: rest)
    if failed.any():
        totals[failed] = -results_of(grammar, lowered, values[failed], LogSum, wide)[0][:, 0]
    return totals


def _per_leaf(
    grammar: Grammar,
    values: Floats,
    wide: bool,
    measure: Callable[[Floats, Words, float], Floats] | None,
    in_logarithms: Callable[[Words], tuple[Floats, Floats]],
) -> tuple[Floats, Flags]:
    """The leaves' outputs, and which words are impossible.

    They come from sums of probabilities if there is a `measure` for those, and elsewhere from logarithms.
    """
    if measure is None:
        totals, found = in_logarithms(slice(None))
    else:
        lowered = grammar.derived(lowering.inside_outside)
        totals, found, failed = _certified(grammar, lowered, values, wide, measure)
        if failed.any():
            totals[failed], found[failed] = in_logarithms(failed)
    return found, np.isneginf(totals)


def leaf_llrs(
    grammar: Grammar, values: Floats, own: Floats, wide: bool, max_log: bool
) -> tuple[Floats, Flags]:
    """For each leaf, the LLR that the rest of the word gives it; and which words are impossible.

    A leaf with several states for each bit combines them at the costs `own`; others ignore it.
    """
    lowered, plain = grammar.derived(lowering.inside_outside), grammar.llr_leaves

    def by_bit(rows: Floats) -> Floats:
        return rows.reshape(len(rows), grammar.length, 2, -1)

    def in_logarithms(words: Words) -> tuple[Floats, Floats]:
        found, _ = results_of(grammar, lowered, values[words], MinPlus if max_log else LogSum, wide)
        costs = by_bit(found[:, :-1] if plain else found[:, :-1] + own[words])
        costs = costs.min(axis=3) if max_log else -np.logaddexp.reduce(-costs, axis=3)
        with np.errstate(invalid="ignore"):
            return -found[:, -1], costs[..., 1] - costs[..., 0]

    def measure(outside: Floats, words: Words, floor: float) -> Floats:
        sums = (
            by_bit(outside)[..., 0] if plain else by_bit(outside * (np.exp(-own[words]) + floor)).sum(axis=3)
        )
        return np.asarray(np.log(sums[..., 0] / sums[..., 1]))

    return _per_leaf(grammar, values, wide, None if max_log else measure, in_logarithms)


def _derivable(grammar: Grammar) -> Flags:
    """Which states of each leaf any word has."""
    free = np.zeros((1, grammar.length * grammar.nodes[BIT].rules.states))
    found, _ = results_of(grammar, grammar.derived(lowering.inside_outside), free, MinPlus, False)
    return np.asarray(found[0, :-1] < np.inf)


def leaf_outsides(grammar: Grammar, values: Floats, wide: bool, max_log: bool) -> tuple[Floats, Flags]:
    """What each state of each leaf costs the rest of the word, but for a constant for each leaf.

    That is shaped (words, leaves, states). With it comes which words are impossible.
    """
    lowered, derivable = grammar.derived(lowering.inside_outside), grammar.derived(_derivable)
    shape = -1, grammar.length, grammar.nodes[BIT].rules.states

    def in_logarithms(words: Words) -> tuple[Floats, Floats]:
        found, _ = results_of(grammar, lowered, values[words], MinPlus if max_log else LogSum, wide)
        return -found[:, -1], found[:, :-1]

    def measure(outside: Floats, words: Words, floor: float) -> Floats:
        each = outside.reshape(shape)
        return np.where(derivable, -np.log(each / each.max(axis=2, keepdims=True)).reshape(outside.shape), 0)

    costs, impossible = _per_leaf(grammar, values, wide, None if max_log else measure, in_logarithms)
    return np.where(derivable, costs, np.inf).reshape(shape), impossible
