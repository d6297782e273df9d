"""Coarse to fine in precision: parse in 16-bit integers, and prove the result or parse again in float64.

Costs are rounded down, so every derivation's integer cost is a lower bound on its true one. Any rival
of the best integer derivation parts from it at some nodes, and under each pays at least that choice's
lead more. So the best is truly best if every lead covers what rounding took off the leaves under it.
"""

import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, Ints
from cfgcode.chart.charts import SATURATED, MinPlus, Quantised
from cfgcode.chart.running import best_of, fits, goes_wide, leaf_costs, piece_for
from cfgcode.chart.timing import parse_time
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import spans
from cfgcode.method import Found, Method, Task

_LONGEST = 2**13  # rounding loses so much in a longer word that it is never proved
ROUNDING = 1e-9  # of a unit: what float64 may lose in dividing a cost by it

CEILING_UNITS = 32_000
_FEWEST_UNITS = 8
_LEAST_UNIT = 1e-300  # its reciprocal must be finite
_CALL_TIME, _LEAF_TIME = 190_000, 12  # nanoseconds of rounding and proving
_DOUBTFUL_LENGTH = 1600  # a noisy word this long has a near tie somewhere, and is parsed twice
_WASTEFUL = 0.6  # the share of words in doubt from which two parses cost more than one in float64


def finite_sums(values: Floats) -> Floats:
    """Each word's greatest finite cost."""
    sizes = np.abs(values)
    with np.errstate(over="ignore"):
        sums = sizes.sum(axis=1)
        return np.asarray(sizes.sum(axis=1, where=sizes < np.inf) if np.isinf(sums).any() else sums)


def quantised(values: Floats, ceilings: Floats) -> tuple[Ints, Floats]:
    """Values as whole units, rounded toward zero, and each word's unit. Its ceiling then just fits.

    Where it can, the unit divides the word's least value, so that hard decisions lose nothing
    and their many ties are still proved.
    """
    sizes, units = np.abs(values), np.clip(ceilings / CEILING_UNITS, _LEAST_UNIT, 1e300)
    least = sizes.min(axis=1)
    if not least.all():
        least = np.where(sizes > 0, sizes, np.inf).min(axis=1)
    with np.errstate(over="ignore", invalid="ignore"):
        parts = np.floor(least / units)
        units = np.where((parts >= _FEWEST_UNITS) & (parts < SATURATED), least / np.maximum(parts, 1), units)
        scaled = values * ((1 + ROUNDING / SATURATED) / units)[:, None]
    return scaled.clip(-SATURATED, SATURATED, out=scaled).astype(np.int16), units


def _likely_share(grammar: Grammar) -> float:
    """The share of all costs that the best word's stays under even in pure noise; else it is parsed again."""
    return min(0.4 * (1 - grammar.rate) + 2 / grammar.length, 1) if grammar.llr_leaves else 0.3


def _choice_spans(grammar: Grammar) -> tuple[Ints, Ints]:
    """The first leaf under each choice, and the one after its last."""
    tree, branches = grammar.tree, grammar.derivations.branches
    return tree.start[branches], tree.start[branches] + np.array(spans(grammar.nodes))[tree.node[branches]]


def _unproved(grammar: Grammar, losses: Floats, leads: Floats) -> Flags:
    doubtful = ~(losses.sum(axis=1) <= leads.min(axis=1, initial=np.inf) + ROUNDING)
    starts, stops = grammar.derived(_choice_spans)
    sums = np.zeros((np.count_nonzero(doubtful), grammar.length + 1))
    np.cumsum(losses[doubtful][:, grammar.leaf_order], axis=1, out=sums[:, 1:])
    doubtful[doubtful] = ~(sums[:, stops] - sums[:, starts] <= leads[doubtful] + ROUNDING).all(axis=1)
    return np.asarray(doubtful)


def _trial_words(count: int) -> int:
    """How many are screened first, to see whether the noise leaves so many near ties that it is wasted."""
    return Quantised.lanes() * max(1, count // 8 // Quantised.lanes())


class ScreenedParse(Method):
    @property
    def applies(self) -> bool:
        grammar = self.grammar
        return not grammar.weighted and grammar.length <= _LONGEST and fits(grammar, self.memory, True)

    def cost(self, words: int) -> float:
        """Integers fill four times the lanes, but proving costs extra, and some words are parsed again."""
        grammar = self.grammar
        again = round(words * min(1, (grammar.length / _DOUBTFUL_LENGTH) ** 2))
        redone = parse_time(grammar, again, MinPlus.lanes()) if again else 0
        screened = parse_time(grammar, words, Quantised.lanes())
        return (screened + redone + _CALL_TIME) / words + _LEAF_TIME * grammar.length

    def piece(self, task: Task) -> int:
        """Large, so that the few words to parse again fill lanes together."""
        grammar = self.grammar
        return max(piece_for(grammar, Quantised.lanes()), min(1024, 2**19 >> grammar.length.bit_length()))

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        grammar, count = self.grammar, len(values)
        with_choices = task.with_messages and grammar.messages.reads_choices
        leaves, costs = np.empty((count, grammar.length), np.uint8), np.empty(count)
        choices = np.empty((count, len(grammar.derivations.branches)), np.int32) if with_choices else None
        doubtful, passes = np.ones(count, bool), np.zeros(count, np.int64)

        def keep(words: Flags | slice, found: Found) -> None:
            leaves[words], costs[words] = found.leaves, found.costs
            passes[words] += 1
            if choices is not None and found.choices is not None:
                choices[words] = found.choices

        trial = _trial_words(count)
        for words in (slice(trial), slice(trial, count))[: 1 + (count > trial)]:
            found, doubtful[words] = self._screen(values[words], with_choices)
            keep(words, found)
            if doubtful[words].mean() > _WASTEFUL:
                break
        if again := int(np.count_nonzero(doubtful)):
            wide = goes_wide(grammar, again, self.memory)
            keep(doubtful, best_of(grammar, values[doubtful], MinPlus, wide, with_choices)[0])
        return Found(leaves, choices, costs, grammar.operations * passes, passes)

    def _screen(self, values: Floats, with_choices: bool) -> tuple[Found, Flags]:
        """The best derivations in integers at their true costs, and which are not proved."""
        grammar = self.grammar
        whole, units = quantised(values, finite_sums(values) * grammar.derived(_likely_share))
        found, leads = best_of(grammar, whole, Quantised, True, with_choices)
        paid = leaf_costs(grammar, values, found.leaves)
        with np.errstate(over="ignore", invalid="ignore"):
            losses = paid / units[:, None] - leaf_costs(grammar, whole, found.leaves)
            doubtful = _unproved(grammar, losses, leads) | (found.costs >= Quantised.zero)
            costs = paid.sum(axis=1)
            return found._replace(costs=costs), doubtful | (units == _LEAST_UNIT) & (costs > 0)
