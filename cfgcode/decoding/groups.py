"""The best word of a binary code whose bits are sent in groups, as by a constellation.

A group's cost is not a sum over its bits, so no LLRs say all that it does. Where `grammar/grouping` can give
each group a leaf, a chart decodes exactly. Elsewhere the bits get *bounding* LLRs, under which no word costs
more than it truly does. Any search then lists the words that are best under those, and each is costed truly.
A word that truly costs no more than the last of the list does under the bounds is proved.

Here a method's values are the received values themselves, its leaves are codewords, and its costs true ones.
"""

import contextlib
from collections.abc import Callable, Iterator
from typing import TypeAlias

import attrs
import numpy as np

from cfgcode.arrays import Bits, Flags, Floats, Ints, costs_of
from cfgcode.channels.base import ERASURE
from cfgcode.channels.letters import Nearest, OfSymbols
from cfgcode.channels.memoryless import LLR
from cfgcode.chart.running import fits
from cfgcode.decoding.answers import Answers
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.settings import Settings
from cfgcode.errors import TooLargeError
from cfgcode.grammar.model import Grammar, Origin
from cfgcode.method import TIE, Found, Method, Task
from cfgcode.search.algebraic.symbols import distance_in_symbols, nearest_in_symbols

# The best codeword of each word, or with a count so many of the best.
Solver: TypeAlias = Callable[[Problem, Settings, int | None], Answers]

_FIRST_BUDGET, _GROWTH = 2**24, 4  # of a list; and of its length or its budget, from one try to the next
_QUICK_BUDGET = 2**30  # for the words that are not worth making a large chart for
_AFTER_ALGEBRA = 100  # how many times less of the budget a hard word beyond the radius gets
_LIST_BITS = 2**22  # in the lists that are held at once
_LISTED_BIT = 2**13  # the operations that take as long as listing one bit and costing it
_ROUNDING = 1e-6  # of a bound on a whole number


def is_searched(problem: Problem, settings: Settings) -> bool:
    """Whether `answers` is to decode it. If not, it is parsed like any other."""
    if not problem.grouped or problem.tapped or settings.method in ("cky", "coarse-to-fine"):
        return False
    return settings.method == "search" or not has_chart(problem, settings.memory, only_small=True)


def has_chart(problem: Problem, memory: int, only_small: bool = False) -> bool:
    grammar = problem.grammar_of_groups(only_small)
    return grammar is not None and fits(grammar, memory, False)


def answers(problem: Problem, settings: Settings, count: int | None, solve: Solver) -> Answers:
    found, task = Answers(problem.unparsed(), settings.threads, count), Task(problem.count, settings.budget)
    for method in _ladder(problem, settings._replace(threads=1), count, solve):
        found.ask(method, task)
        if not found.waiting:
            break
    return found


def _ladder(problem: Problem, settings: Settings, count: int | None, solve: Solver) -> Iterator[Method]:
    """Each gets the words that those before it have not proved."""
    is_free, algebraic = settings.method == "auto", _ByAlgebra(problem, settings, count, solve)
    if algebraic.applies and algebraic.proves_symbols:
        yield algebraic
        if problem.channel.discrete:  # bounds for single bits then prove little that the algebra has not
            settings = settings._replace(budget=max(settings.budget // _AFTER_ALGEBRA, 1))
    if is_free and count is None and settings.budget > _QUICK_BUDGET:
        yield _UnderBounds(problem, settings._replace(budget=_QUICK_BUDGET), count, solve)
    if is_free and has_chart(problem, settings.memory) and problem.grammar.operations <= settings.budget:
        yield _ByChart(problem, settings._replace(method="cky"), count, solve)
    yield _UnderBounds(problem, settings, count, solve)
    if algebraic.applies and not algebraic.proves_symbols:
        yield algebraic


class _OfGroups(Method):
    def __init__(self, problem: Problem, settings: Settings, count: int | None, solve: Solver) -> None:
        super().__init__(problem.code, settings.memory)
        assert isinstance(problem.channel, OfSymbols)
        self._channel, self._settings, self._count, self._solve = problem.channel, settings, count, solve
        self._each = count or 1

    @property
    def applies(self) -> bool:
        return True

    def cost(self, words: int) -> float:
        return np.inf

    def piece(self, task: Task) -> int:
        return max(1, 2**17 // self.grammar.length // self._each)


class _ByChart(_OfGroups):
    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        problem = Problem(self.grammar, values, self._channel, None)
        found = self._solve(problem, self._settings, self._count)
        words = found.result(None).codeword.reshape(-1, self.grammar.length)
        return Found(words, None, found.costs, problem.grammar.operations)


class _ByAlgebra(_OfGroups):
    """The word that a BCH or Reed–Solomon decoder finds from the likeliest symbols."""

    @property
    def applies(self) -> bool:
        return self._count is None and self._size > 0 and bool(distance_in_symbols(self.grammar, self._size))

    @property
    def proves_symbols(self) -> bool:
        """Whether the code's symbols are the channel's, so that a count of bad ones bounds a cost."""
        return self._size == self._channel.group

    @property
    def _size(self) -> int:
        algebra = Origin.of(self.grammar).code.algebra
        return algebra.symbol_bits if algebra else 0

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        code = self.grammar
        if isinstance(self._channel, Nearest) and self.proves_symbols:  # its counts are then the true costs
            nearest = nearest_in_symbols(code, values.astype(np.uint8), self._size)
            assert nearest
            return Found(
                nearest.codewords, None, 1.0 * nearest.bad, code.length, 1, 1.0 * nearest.bad - nearest.floors
            )
        llrs = self._channel.demapped(values, code.length)
        nearest = nearest_in_symbols(code, np.where(llrs == 0, np.uint8(ERASURE), llrs < 0), self._size)
        assert nearest
        cheapest_bad = np.abs(llrs).min(axis=1, where=llrs != 0, initial=np.inf)
        bounded = (nearest.floors > 0) & self.proves_symbols
        floor = np.multiply(nearest.floors, cheapest_bad, out=np.zeros(len(values)), where=bounded)
        best, every = _Candidates(self._channel, values, code.length, 1), np.arange(len(values))
        best.offer(every, nearest.codewords[:, None], np.zeros(1), floor, np.full(len(values), code.length))
        return best.found()


class _UnderBounds(_OfGroups):
    """Half of the budget is for the best word under the bounds, and a quarter for lists.

    A word that is still not proved is also decoded from its demapped LLRs, which are the better guide.
    """

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        code, received, budget = self.grammar, values, self._settings.budget
        best = _Candidates(self._channel, received, code.length, self._each)
        bounding, every = self._channel.bounding_llrs(received, code.length), np.arange(len(values))
        ranks = self._try(best, every, bounding, self._count, budget // 2)
        with contextlib.suppress(TooLargeError):  # a code whose best word can be found may have no lists
            self._list(best, every[ranks == self._each], bounding, budget // 4)
        if self._count is None and len(words := every[best.is_open(every)]):
            llrs = self._channel.demapped(received[words], code.length)
            self._try(best, words, llrs, None, budget // 4, are_bounds=False)
        return best.found()

    def _list(self, best: "_Candidates", words: Ints, bounding: Floats, budget: int) -> None:
        """A list that is proved to its end was too short. One that is not had too small a budget."""
        code, count, share = self.grammar, self._each, _FIRST_BUDGET
        longest = min(code.size, min(_LIST_BITS, budget // _LISTED_BIT) // code.length)
        pending = [(words, min(count * _GROWTH, longest), share, budget)] if count < longest else []
        for words, count, share, left in pending:  # it grows meanwhile
            if left <= 0 or not len(words := words[best.is_open(words)]):
                continue
            step, share = _LIST_BITS // (count * code.length), min(share, left)
            pieces = np.split(words, range(step, len(words), step))
            ranks = np.concatenate([self._try(best, own, bounding[own], count, share) for own in pieces])
            if count < longest:
                pending.append((words[ranks == count], min(count * _GROWTH, longest), share, left - share))
            pending.append((words[ranks < count], count, share * _GROWTH, left - share))

    def _try(
        self,
        best: "_Candidates",
        words: Ints,
        llrs: Floats,
        count: int | None,
        budget: int,
        are_bounds: bool = True,
    ) -> Ints:
        """Offer `best` the codewords that are best under some LLRs. Returns how many are proved so."""
        code = self.grammar.derived(_without_origin) if self.grammar.weighted else self.grammar
        shape = len(words), count or 1
        settings = self._settings._replace(method="auto", budget=max(budget, 1))
        found = self._solve(Problem(code, llrs, LLR(), None), settings, count)
        result, bounds = found.result(None), found.costs.reshape(shape)
        codewords, gaps = result.codeword.reshape(*shape, code.length), result.gap.reshape(shape)
        paid, weights = costs_of(codewords, llrs[:, None]), np.where(bounds < np.inf, 0, np.inf)
        if code.weighted:
            np.subtract(bounds, paid, out=weights, where=bounds < np.inf)
        # The list is sure up to its first gap, and every word that is not in that part costs this at least.
        floors = np.subtract(paid + weights, gaps, out=np.zeros(shape), where=gaps < np.inf)
        ranks = np.logical_and.accumulate(gaps == 0, axis=1).sum(axis=1)
        floor = floors[np.arange(len(words)), ranks.clip(max=shape[1] - 1)]
        floor[ranks == code.size] = np.inf
        if not are_bounds:
            floor[:] = 0
        elif isinstance(self._channel, Nearest) and not code.weighted:
            floor = np.ceil(floor - _ROUNDING)
        best.offer(words, codewords, weights, floor, result.operations.reshape(shape).max(axis=1))
        return np.asarray(ranks)


def _without_origin(code: Grammar) -> Grammar:
    """Its costs are then the LLRs' and the weights' alone. An origin leaves out what copies disagree on."""
    return attrs.evolve(code, origin=None)


class _Candidates:
    """For each received word, the truly best codewords so far, and what each rank must cost at least."""

    def __init__(self, channel: OfSymbols, received: Floats, length: int, count: int) -> None:
        self._channel, self._received, shape = channel, received, (len(received), count)
        self._codewords = np.empty((*shape, length), np.uint8)
        self._costs, self._floors = np.full(shape, np.inf), np.zeros(shape)
        self._operations, self._rounds = np.zeros(shape, np.int64), np.zeros(shape, np.int64)

    def offer(self, words: Ints, codewords: Bits, weights: Floats, floor: Floats, operations: Ints) -> None:
        """No codeword but those offered costs less than `floor`."""
        costs = self._channel.word_costs(self._received[words], codewords) + weights
        chosen = (
            np.arange(len(words))[:, None],
            np.argsort(costs, axis=1, kind="stable")[:, : self._costs.shape[1]],
        )
        costs, codewords = costs[chosen], codewords[chosen]
        self._floors[words] = np.maximum(self._floors[words], np.minimum(costs, floor[:, None]))
        better = (costs * TIE <= self._costs[words]).all(axis=1)
        self._costs[words[better]], self._codewords[words[better]] = costs[better], codewords[better]
        self._operations[words] += operations[:, None]
        self._rounds[words] += 1

    def is_open(self, words: Ints) -> Flags:
        return np.asarray((self._floors[words] < self._costs[words] * TIE).any(axis=1))

    def found(self) -> Found:
        costs, floors = self._costs.ravel(), self._floors.ravel()
        gaps = np.subtract(costs, floors, out=np.zeros(len(costs)), where=floors < costs * TIE)
        codewords = self._codewords.reshape(len(costs), -1)
        return Found(codewords, None, costs, self._operations.ravel(), self._rounds.ravel(), gaps)
