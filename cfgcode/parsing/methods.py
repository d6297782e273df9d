"""From the name of a method to the parser that serves it best."""

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.charts import ROW_BYTES, Quantised
from cfgcode.parsing.charts import Found, Parser, fits, require_fit
from cfgcode.parsing.cosets import has_cosets
from cfgcode.parsing.full import effort, full_parser, sweep_effort
from cfgcode.parsing.screening import LONGEST_SCREENED, ScreenedParse
from cfgcode.parsing.search import Search
from cfgcode.parsing.stages import Plan, plan_search

_STAGE_OPERATIONS = 2**24
_STAGE_STATES = 2**19
_LEAST_SEARCHED = 750_000  # below this effort a full parse always wins
# What part of a full parse a stage may be, and how many times cheaper one dive must then be to pay.
_TRIES = ((4, 12), (16, 20))
_SEARCH_OVERHEAD = 600_000  # for each stage of a search, in operations on whole rows
_RARELY_PARSED = 2**28  # operations from which so few words are handed over that lanes would be empty
_PATIENCE = 4  # a word is handed over once it has had one part in this many of a parse's effort
_SCREEN_OVERHEAD = 150_000


class _SearchOrParse(Parser):
    """A search that hands a word over once it has cost a good part of what parsing it would."""

    def __init__(self, search: Parser, parse: Parser) -> None:
        self._search, self._parse = search, parse
        self.piece = search.piece

    def __call__(self, values: Floats) -> Found:
        found = self._search(values)
        hard, operations, rounds = (
            np.flatnonzero(found.gaps),
            np.array(found.operations),
            np.array(found.iterations),
        )
        for start in range(0, len(hard), self._parse.piece):
            words = hard[start : start + self._parse.piece]
            again = self._parse(values[words])
            found.leaves[words], found.costs[words] = again.leaves, again.costs
            operations[words] += again.operations
            rounds[words] += again.iterations
        return found._replace(operations=operations, iterations=rounds, gaps=0.0)


def search_plan(grammar: Grammar, budget: int, memory: int, needed: bool) -> Plan | None:
    """A plan if one is `needed` or pays. The largest stages allowed give the best bounds."""
    if not has_cosets(grammar) or (not needed and sweep_effort(grammar) < _LEAST_SEARCHED):
        return None
    states = min(_STAGE_STATES, 1 << (memory // (4 * ROW_BYTES)).bit_length())
    for part, gain in _TRIES:
        # A stage is a small part of the budget too, but no grammar is smaller than its tree. The
        # limits are powers of two, so that a grammar keeps few plans however they vary.
        operations = 1 << max(min(budget // 32, grammar.operations // part), 64 * grammar.length).bit_length()
        plan = grammar.derived(plan_search, min(operations, _STAGE_OPERATIONS), states)
        if plan is None or needed or plan.dive * gain <= sweep_effort(grammar):
            return plan
    return None


def parser_for(
    method: str, grammar: Grammar, words: int, budget: int, memory: int, with_choices: bool
) -> Parser:
    """The parser for "cky", "search" or "auto"."""
    roughly = words if words <= 8 else 1 << min((words - 1).bit_length(), 16)
    return grammar.derived(_parser, method, roughly, budget, memory, with_choices)


def _parser(
    grammar: Grammar, method: str, words: int, budget: int, memory: int, with_choices: bool
) -> Parser:
    affordable = fits(grammar, memory, False) and grammar.operations <= budget
    plan = None if method == "cky" else search_plan(grammar, budget, memory, needed=not affordable)
    if plan and not affordable:
        return Search(plan, budget, memory)
    remedy = "Try method 'search'," if method == "cky" else "No search is of use on it either. Try"
    require_fit(grammar, memory, "a full parse", f"{remedy} a smaller or thinned code, or more memory.")
    full, full_effort = full_parser(grammar, words, memory, with_choices)
    if method == "cky":
        return full
    parse, least, lanes = full, float(full_effort), Quantised.lanes()
    if not grammar.weighted and grammar.length <= LONGEST_SCREENED and fits(grammar, memory, True):
        screen_effort = _screen_effort(grammar, words)
        if screen_effort < full_effort or (method == "search" and not plan):
            parse, least = ScreenedParse(grammar, memory, with_choices), screen_effort
    if plan is None:
        return parse
    search_effort = len(plan.stages) * _SEARCH_OVERHEAD + 2 * -(-words // lanes) * plan.dive
    if method == "auto" and least < search_effort:
        return parse
    if grammar.operations > _RARELY_PARSED:
        parse = full_parser(grammar, 1, memory, False)[0]
    return _SearchOrParse(Search(plan, min(budget, sweep_effort(grammar) // _PATIENCE), memory), parse)


def _screen_effort(grammar: Grammar, words: int) -> float:
    """Integers take less time a row than floats do, but rounding and proving cost extra for each bit."""
    # The longer a word, the likelier a near tie somewhere in it, and then it is parsed twice.
    twice = min(1.0, (grammar.length / 1500) ** 2 + 0.02)
    lanes = Quantised.lanes()
    extra = _SCREEN_OVERHEAD + 16 * words * grammar.length
    return 0.8 * effort(grammar, words, lanes) + extra + twice * effort(grammar, words, lanes // 4)
