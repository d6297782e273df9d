"""Branch and bound over the blocks of a `Plan`, for many words at once.

Each round goes through the stages and opens the most promising few blocks of each, so it ends in real
codewords, and each round opens more than the last.
"""

import numpy as np

from cfgcode.arrays import Bits, Floats, Ints, costs_of
from cfgcode.chart import lowering
from cfgcode.chart.charts import MinPlus, Quantised
from cfgcode.chart.cosets import flipped
from cfgcode.chart.running import best_of, results_of
from cfgcode.chart.screening import CEILING_UNITS, finite_sums, quantised
from cfgcode.method import TIE, Found
from cfgcode.search.blocks.pages import Pages
from cfgcode.search.blocks.stages import Plan

_FIRST_WORK = 2**17  # operations for each word and stage in the first round
_WORK_GROWTH = 3.0
_LEAST_WORK = 2**15  # what opening a block costs however small its grammar
_MOST_OPENED = 2**15  # blocks at one stage in one round, over all words
_UNSPENT = 3  # a word stops once one part in this many of its budget is left
# Memory is divided by these for the new pages of one round, all pages of a group, and those of one word.
_ROUND_SHARE, _GROUP_SHARE, _WORD_SHARE = 16, 32, 4


class Rounds:
    """The search of one piece of a batch."""

    def __init__(self, plan: Plan, llrs: Floats, lanes: int, budget: int, memory: int) -> None:
        self.plan, self.llrs, self.budget, self.memory = plan, llrs, budget, memory
        self.lanes, count = lanes, len(llrs)  # so many blocks of a word take no longer than one
        self.best, self.costs = np.tile(plan.base, (count, 1)), np.full(count, np.inf)
        self.unopened = np.full(count, np.inf)  # the least bound among the blocks given up on
        self.operations, self.rounds = np.zeros(count, np.int64), np.zeros(count, np.int64)
        self.whole, self.units = quantised(llrs, finite_sums(llrs))

    def finish(self, start: Bits | None) -> Found:
        if start is not None:
            self.best, self.costs = start.copy(), costs_of(start, self.llrs)
        first = self._bound(
            0, np.arange(len(self.llrs)), np.tile(np.packbits(self.plan.base), (len(self.llrs), 1))
        )
        groups = [[first, *(first.where(first.word < 0) for _ in self.plan.stages[1:])]]
        while groups:
            pages = groups.pop()
            words = np.unique(np.concatenate([each.word for each in pages]))
            if len(words) > 1 and self._crowded(pages, words):
                middle = words[len(words) // 2]
                groups += [
                    [each.where((each.word < middle) == side) for each in pages] for side in (False, True)
                ]
            elif len(words):
                groups.append(self._round(pages, words))
        proved = self.unopened >= self._limits
        gaps = np.subtract(self.costs, self.unopened, out=np.zeros(len(proved)), where=~proved)
        return Found(self.best, None, self.costs, self.operations, self.rounds, gaps)

    @property
    def _limits(self) -> Floats:
        """For each word, the bound from which a block cannot hold a better codeword."""
        return np.asarray(self.costs * TIE)

    def _quotas(self, operations: int, page_bytes: int) -> Ints:
        """How many blocks each word may open at a stage: equal work for all stages, within its means."""
        stages, each = len(self.plan.stages) + 1, max(operations, _LEAST_WORK)
        wanted = _FIRST_WORK * _WORK_GROWTH ** np.minimum(self.rounds, 30) // each
        wanted = np.maximum(wanted, self.lanes * (self.rounds > 0))
        allowed = (self.budget - self.operations) // stages // each
        room = self.memory // _ROUND_SHARE // (stages * (page_bytes + len(self.plan.base)))
        return np.asarray(np.clip(np.minimum(wanted, allowed), 1, max(1, min(room, _MOST_OPENED))), np.int64)

    def _crowded(self, pages: list[Pages], words: Ints) -> bool:
        """Whether these words had better be finished in two groups, one after the other."""
        held = sum(each.bytes for each in pages)
        return bool(self._quotas(0, 0)[words].sum() > _MOST_OPENED or held > self.memory // _GROUP_SHARE)

    def _round(self, pages: list[Pages], words: Ints) -> list[Pages]:
        stages, before = self.plan.stages, self.costs.copy()
        for index, stage in enumerate(stages[1:], 1):
            quotas = self._quotas(stage.grammar.operations, 2 * len(stage.shifts))
            opened = pages[index - 1].take(self._limits, quotas, stages[index - 1].shifts)
            if len(opened[0]):
                pages[index] = pages[index].joined(self._bound(index, *opened))
        # The last bounds are all but exact, so the best block alone usually settles the others.
        for quotas in (np.ones_like(self.rounds), self._quotas(self.plan.last.operations, 0)):
            self._solve(*pages[-1].take(self._limits, quotas, stages[-1].shifts))
        self.rounds[words] += 1
        # A cost far below the ceiling allows finer units.
        finer = np.flatnonzero((self.costs < before) & (self.costs < CEILING_UNITS / 4 * self.units))
        self.whole[finer], self.units[finer] = quantised(self.llrs[finer], self.costs[finer])
        return self._still_open(pages, len(words))

    def _bound(self, index: int, word: Ints, member: Bits) -> Pages:
        grammar = self.plan.stages[index].grammar
        values = flipped(self.whole.take(word, axis=0), np.unpackbits(member, 1, grammar.length))
        bounds, _ = results_of(grammar, grammar.derived(lowering.inside, False), values, Quantised, True)
        self.operations += np.bincount(word, minlength=len(self.llrs)) * grammar.operations
        return Pages.of(word, member, bounds, self.units[word])

    def _solve(self, word: Ints, member: Bits) -> None:
        if not len(word):
            return
        last = self.plan.last
        members = np.unpackbits(member, 1, last.length)
        found, _ = best_of(last, flipped(self.llrs[word], members), MinPlus, True, False)
        self.operations += np.bincount(word, minlength=len(self.llrs)) * last.operations
        order = np.lexsort((found.costs, word))
        best = order[np.unique(word[order], return_index=True)[1]]
        best = best[found.costs[best] < self.costs[word[best]]]
        self.best[word[best]], self.costs[word[best]] = found.leaves[best] ^ members[best], found.costs[best]

    def _still_open(self, pages: list[Pages], words: int) -> list[Pages]:
        """Drop the pages that cannot matter, and give up those for which work or memory has run out."""
        pages = [each.where(each.least < self._limits[each.word]) for each in pages]
        # The last of a budget would go in ever smaller rounds, which leave the lanes empty.
        spent = self.operations + max(self.plan.dive, self.budget // _UNSPENT) > self.budget
        highest = np.inf
        if words == 1 and sum(each.bytes for each in pages) > self.memory // _WORD_SHARE:
            highest = np.median(np.concatenate([each.least for each in pages]))
        for index, each in enumerate(pages):
            if (lost := spent[each.word] | (each.least >= highest)).any():
                np.minimum.at(self.unopened, each.word[lost], each.least[lost])
                pages[index] = each.where(~lost)
        return pages
