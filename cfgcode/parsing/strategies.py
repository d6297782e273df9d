"""Which search a grammar has, if any, and what it should take beside a parse."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cfgcode.grammar.model import Grammar
from cfgcode.kernels.charts import ROW_BYTES, MinPlus, Quantised
from cfgcode.parsing.beams import BeamSearch
from cfgcode.parsing.charts import Found, Parser
from cfgcode.parsing.cosets import has_cosets
from cfgcode.parsing.effort import parse_effort, sweep_effort
from cfgcode.parsing.passes import plan_passes
from cfgcode.parsing.search import Search
from cfgcode.parsing.stages import Plan, plan_search

_LEAST_SEARCHED = 200_000  # below this effort of a sweep, a parse always wins
_PATIENCE = 3  # a word is handed over once it has had one part in this many of a parse's effort

_STAGE_OPERATIONS = 2**24
_STAGE_STATES = 2**19
# What part of a full parse a stage may be, and how many times cheaper one dive must then be to pay.
_TRIES = ((4, 8), (16, 16))
_STAGE_CALL = 300_000  # the effort of bookkeeping for one stage in one round

_BEAM_CALL, _BEAM_BIT = 100_000, 130  # the effort of a call, and of the narrowest beam for each bit and pass
_BEAM_OPERATION = 2.0
_WIDER_BEAMS = 4  # a word may always have this many times the narrowest's effort: most need no more


class Strategy(NamedTuple):
    search: Callable[[int], Parser]  # given its budget
    patience: int  # the budget after which a word had better be parsed
    easy: float  # the effort for the whole batch, if each word is proved at once
    effort: Callable[[Found], float]  # or if its words go as these others did


def strategy_for(
    grammar: Grammar, words: int, budget: int, memory: int, with_choices: bool, needed: bool
) -> Strategy | None:
    """A search, if one is `needed` or may pay."""
    if not needed and sweep_effort(grammar) < _LEAST_SEARCHED:
        return None
    if has_cosets(grammar) and (plan := search_plan(grammar, budget, memory, needed)):
        return _by_blocks(grammar, plan, words, memory)
    beams = _by_beams(grammar, words, memory, with_choices)
    return (
        beams if beams and (needed or beams.easy < parse_effort(grammar, words, Quantised.lanes())) else None
    )


def search_plan(grammar: Grammar, budget: int, memory: int, needed: bool) -> Plan | None:
    """The largest stages allowed give the best bounds."""
    states = min(_STAGE_STATES, 1 << (memory // (4 * ROW_BYTES)).bit_length())
    for part, gain in _TRIES:
        # A stage is a small part of the budget too, but no grammar is smaller than its tree. The
        # limits are powers of two, so that a grammar keeps few plans however they vary.
        operations = 1 << max(min(budget // 32, grammar.operations // part), 64 * grammar.length).bit_length()
        plan = grammar.derived(plan_search, min(operations, _STAGE_OPERATIONS), states)
        if plan is None or needed or _dive_effort(plan) * gain <= sweep_effort(grammar):
            return plan
    return None


def _dive_effort(plan: Plan) -> float:
    return sum(sweep_effort(stage.grammar) for stage in plan.stages) + sweep_effort(plan.last)


def _by_blocks(grammar: Grammar, plan: Plan, words: int, memory: int) -> Strategy:
    lanes, operation = Quantised.lanes(), _dive_effort(plan) / plan.dive

    def first_round(count: int) -> float:
        bounds = sum(_STAGE_CALL + parse_effort(stage.grammar, 2 * count, lanes) for stage in plan.stages)
        return bounds + parse_effort(plan.last, count, MinPlus.lanes())

    def effort(found: Found) -> float:
        rounds = np.quantile(found.iterations, words / (words + 1))  # of the batch's hardest word
        more = words * np.mean(found.operations - np.int64(plan.dive)) * operation / lanes
        return float(first_round(words) + (rounds - 1) * first_round(1) + max(more, 0))

    patience = int(sweep_effort(grammar) / _PATIENCE / operation)
    return Strategy(partial(Search, plan, words, memory), patience, first_round(words), effort)


def _by_beams(grammar: Grammar, words: int, memory: int, with_choices: bool) -> Strategy | None:
    if (passes := grammar.derived(plan_passes)) is None:
        return None
    first = _BEAM_BIT * grammar.length * len(passes.joins)
    parse = sweep_effort(grammar) / min(max(words, 1), MinPlus.lanes())
    return Strategy(
        partial(BeamSearch, grammar, passes, memory, with_choices),
        patience=int((first + max(_WIDER_BEAMS * first, parse / _PATIENCE)) / _BEAM_OPERATION),
        easy=_BEAM_CALL + words * first,
        effort=lambda found: (
            _BEAM_CALL + words * max(first, _BEAM_OPERATION * float(np.mean(found.operations)))
        ),
    )
