"""The sieve as a method."""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from cfgcode import gf2
from cfgcode.arrays import Bits, Floats, Ints, costs_of, signs_of
from cfgcode.chart.charts import Chart, MinPlus
from cfgcode.chart.full import FullParse
from cfgcode.chart.lists import filled_charts
from cfgcode.chart.program import Program
from cfgcode.grammar.linearity import generator_of, matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.threads import interruptibly
from cfgcode.method import Found, Method, Task
from cfgcode.search.sieve.walk import Walk, walk_round

_STEP = 200  # operations to try a production, which waits for memory
_QUICK_STEPS = 2**20  # after so many, a round may be long enough to keep Ctrl-C waiting
_MOST_CHECKS = 64
_LEAST_DIMENSION = 48  # with fewer message bits, the punctured search of a K = 7 code is quicker


class _Checks(NamedTuple):
    columns: Ints  # what each bit adds to the syndrome
    inner_word: Bits  # what the inner code, unlike this one, adds to every word

    def syndromes(self, words: Bits) -> Ints:
        return np.asarray(np.bitwise_xor.reduce(words * self.columns, axis=-1))


class Sieve(Method):
    needs_tree, speed = False, 50.0

    @property
    def applies(self) -> bool:
        inner = self.grammar.inner
        if inner is None or inner.deferred or inner.dimension - self.grammar.dimension > _MOST_CHECKS:
            return False
        return self.grammar.dimension >= _LEAST_DIMENSION and self._parse.applies

    def cost(self, words: int) -> float:
        return 2 * self._parse.cost(words) if self.applies else math.inf

    def piece(self, task: Task) -> int:
        return self._parse.piece(task)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        """Most words pass at once. Any other has its message's codeword, or `start`, until one is better."""
        inner, checks, code = self._parse.grammar, self._checks, self.grammar
        turned = values * signs_of(checks.inner_word)
        words, _, floors, *_ = self._parse.run(turned, task._replace(with_messages=False))
        words ^= checks.inner_word
        failed = np.flatnonzero(checks.syndromes(words))
        words[failed] = code.messages.encode(code.messages.recover(words[failed])[0])
        costs = costs_of(words, values)
        if start is not None:
            better = costs_of(start, values) < costs
            words[better], costs[better] = start[better], costs_of(start[better], values[better])
        operations, rounds = np.full(len(values), inner.operations), np.ones(len(values), np.int64)
        proved, failed = np.ones(len(values), bool), failed[floors[failed] < math.inf]
        for index, place in zip(failed, filled_charts(inner, turned[failed], MinPlus, self.memory)):
            most = (task.budget - inner.operations) // _STEP
            word, excess, steps, rounds[index] = self._sift(*place, most, costs[index] - floors[index])
            if (
                word is not None
                and (cost := costs_of(word ^ checks.inner_word, values[index])) <= costs[index]
            ):
                words[index], costs[index] = word ^ checks.inner_word, cost
            proved[index], floors[index] = excess == math.inf, floors[index] + excess
            operations[index] += inner.operations + steps * _STEP
        gaps = np.subtract(costs, floors, out=np.zeros(len(costs)), where=~proved & (floors < costs))
        return Found(words, None, costs, operations, rounds, gaps)

    def _sift(
        self, program: Program, chart: Chart, lane: int, most: int, known: float
    ) -> tuple[Bits | None, float, int, int]:
        """The best word found, the least excess of any that was missed, the steps and the rounds.

        No round goes far past the excess of the codeword that is `known`.
        """
        tree, (columns, inner_word) = self._parse.grammar.tree, self._checks
        walk = Walk(
            np.pad(columns, (0, tree.sites - tree.length)),
            np.zeros(tree.sites, np.int64),
            np.empty((len(tree.node), 3), np.int64),
            np.empty(len(tree.node)),
        )
        word, start = np.empty(tree.length, np.uint8), int(self._checks.syndromes(inner_word))
        limit = stride = floor = 0.0
        steps = last = rounds = 0
        while steps < most and floor < math.inf:
            call = partial(walk_round, program, chart, lane, walk, start, limit, most - steps, word)
            best, beyond, left = interruptibly(call, steps > _QUICK_STEPS)
            taken, steps, rounds = most - steps - left, most - left, rounds + 1
            floor = floor if not left else beyond if best == math.inf else math.inf
            if best < math.inf:
                return word, floor, steps, rounds
            # Each round should be about three times the last.
            stride = (
                beyond / 4
                if not stride
                else stride * (2 if taken < 2 * last else 0.5 if taken > 5 * last else 1)
            )
            limit, last = max(beyond, min(limit + stride, known)), taken
        return None, floor, steps, max(rounds, 1)

    @cached_property
    def _parse(self) -> FullParse:
        assert self.grammar.inner is not None
        return self.grammar.inner.derived(FullParse, self.memory)

    @cached_property
    def _checks(self) -> _Checks:
        return self.grammar.derived(_checks_of)


def _checks_of(code: Grammar) -> _Checks:
    """The checks of a linear code that its inner code lacks."""
    matrices = matrix_form(code.inner) if code.inner else None
    assert matrices is not None
    own, shared = (gf2.dual(gf2.pack(each), code.length) for each in (generator_of(code), matrices.generator))
    columns = gf2.pack(gf2.unpack(gf2.independent(own, modulo=shared), code.length).T)
    return _Checks(np.array(columns, np.uint64).view(np.int64), matrices.offset)
