"""The search by blocks as a method."""

import math
from functools import cached_property

from cfgcode.arrays import Bits, Floats
from cfgcode.chart.charts import Quantised
from cfgcode.chart.cosets import has_cosets
from cfgcode.chart.running import fits
from cfgcode.chart.timing import parse_time, sweep_time
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.target import VECTOR_BYTES
from cfgcode.method import Found, Method, Task
from cfgcode.search.blocks.rounds import Rounds
from cfgcode.search.blocks.stages import Plan, plan_search

_LEAST_SWEEP = 200_000  # nanoseconds; a parse this quick always wins
_STAGE_OPERATIONS, _STAGE_STATES = 2**24, 2**19
# What part of a full parse a stage may be, and how many times cheaper one dive must then be to pay.
_TRIES = ((4, 8), (16, 16))
_STAGE_CALL = 300_000  # nanoseconds of bookkeeping for one stage in one round
_HARD_CALLS = 12  # how many more of those hard words take
_PIECE_VALUES = 2**19


class BlockSearch(Method):
    speed = 3.0 * Quantised.lanes()

    @property
    def applies(self) -> bool:
        return self._plan is not None

    def cost(self, words: int) -> float:
        if self._plan is None:
            return math.inf
        grammars = [*(stage.grammar for stage in self._plan.stages), self._plan.last]
        return sum(_STAGE_CALL + parse_time(each, 2 * words, Quantised.lanes()) for each in grammars) / words

    def hard_cost(self, words: int) -> float:
        return self.cost(words) + _HARD_CALLS * _STAGE_CALL / words

    def piece(self, task: Task) -> int:
        return max(32, _PIECE_VALUES // self.grammar.length)

    def run(self, values: Floats, task: Task, start: Bits | None = None) -> Found:
        # A stage is a small part of the budget too, if so small a plan exists.
        plan = self._within(task.budget // 32) if task.last else None
        assert self._plan is not None
        lanes = max(1, Quantised.lanes() // task.words)
        return Rounds(plan or self._plan, values, lanes, task.budget, self.memory).finish(start)

    def _within(self, operations: int) -> Plan | None:
        """The plan with the largest stages allowed, as they give the best bounds."""
        grammar, states = self.grammar, 1 << (self.memory // (4 * VECTOR_BYTES)).bit_length()
        for part, gain in _TRIES:
            # No grammar is smaller than its tree. Limits are powers of two, so that few plans are kept.
            most = 1 << max(min(operations, grammar.operations // part), 64 * grammar.length).bit_length()
            plan = grammar.derived(plan_search, min(most, _STAGE_OPERATIONS), min(states, _STAGE_STATES))
            if plan is None or not fits(grammar, self.memory, False) or _pays(plan, grammar, gain):
                return plan
        return None

    @cached_property
    def _plan(self) -> Plan | None:
        if not has_cosets(self.grammar) or sweep_time(self.grammar) < _LEAST_SWEEP:
            return None
        return self._within(_STAGE_OPERATIONS)


def _pays(plan: Plan, grammar: Grammar, gain: int) -> bool:
    dive = sum(sweep_time(stage.grammar) for stage in plan.stages) + sweep_time(plan.last)
    return dive * gain <= sweep_time(grammar)
