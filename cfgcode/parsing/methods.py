"""From the name of a method to the parser that serves it best.

Where that depends on the noise, the parsers are first rehearsed on a few made-up words as noisy as the
batch looks. Their work is counted, not timed, so a call always makes the same choice.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.charts import MinPlus
from cfgcode.parsing.charts import Found, Parser, fits, has_llr_leaves, require_fit
from cfgcode.parsing.full import full_parser
from cfgcode.parsing.handover import SearchOrParse
from cfgcode.parsing.noise import apparent_sigma, rehearsal
from cfgcode.parsing.screening import ScreenedParse, can_screen, screen_effort
from cfgcode.parsing.strategies import Strategy, strategy_for

_SAMPLED_VALUES = 2**15
_RARELY_PARSED = 2**28  # operations from which so few words are handed over that lanes would be empty
_REHEARSED_STATES = 2**20  # a larger chart is too dear to fill just for a trial
_ALWAYS_TRIED = 0.04  # a search that starts at this share of a full parse cannot lose much
_SURE = 0.85  # screening must promise this share of a full parse, as its effort is the harder to foresee
_DOUBTFUL_LENGTH = 600  # a noisy word this long has a near tie somewhere, and is parsed twice


def parser_for(
    method: str,
    grammar: Grammar,
    words: int,
    budget: int,
    memory: int,
    with_choices: bool,
    values: Callable[[slice], Floats],
) -> Parser:
    """The parser for "cky", "search" or "auto". `values` gives some of the words, if their noise matters."""
    roughly = words if words <= 8 else 1 << min((words - 1).bit_length(), 16)
    choice = grammar.derived(_Choice, method, roughly, budget, memory, with_choices)
    return choice.settled or choice.at(apparent_sigma(values(slice(1 + _SAMPLED_VALUES // grammar.length))))


class _NoiseMatters(Exception):
    """A rehearsal is needed, and no σ was given."""


class _Choice:
    def __init__(
        self, grammar: Grammar, method: str, words: int, budget: int, memory: int, with_choices: bool
    ) -> None:
        self._grammar, self._method, self._words = grammar, method, words
        self._budget, self._memory, self._with_choices = budget, memory, with_choices
        self.at = cache(self._parser)

    @cached_property
    def settled(self) -> Parser | None:
        """The parser, if it is the same for any noise."""
        try:
            return self._parser(None)
        except _NoiseMatters:
            return None

    def _parser(self, sigma: float | None) -> Parser:
        grammar, memory, with_choices = self._grammar, self._memory, self._with_choices
        needed = not fits(grammar, memory, False) or grammar.operations > self._budget
        strategy = None
        if self._method != "cky":
            strategy = strategy_for(grammar, self._words, self._budget, memory, with_choices, needed)
        if strategy and needed:
            return strategy.search(self._budget)
        remedy = "Try method 'search'," if self._method == "cky" else "No search is of use on it either. Try"
        require_fit(grammar, memory, "a full parse", f"{remedy} a smaller or thinned code, or more memory.")
        parse, full_effort = full_parser(grammar, self._words, memory, with_choices)
        effort = full_effort
        if self._method != "cky" and can_screen(grammar, memory):
            screened = ScreenedParse(grammar, memory, with_choices)
            if self._method == "search" and not strategy:
                return screened
            if (screening := self._screen_effort(screened, _SURE * full_effort, sigma)) < _SURE * full_effort:
                parse, effort = screened, screening
        if strategy is None or not (
            self._method == "search" or self._pays(strategy, effort, full_effort, sigma)
        ):
            return parse
        if grammar.operations > _RARELY_PARSED:
            parse = full_parser(grammar, 1, memory, with_choices)[0]
        return SearchOrParse(strategy.search(min(self._budget, strategy.patience)), parse)

    def _rehearse(self, parser: Parser, sigma: float | None) -> Found:
        if sigma is None:
            raise _NoiseMatters
        return parser(rehearsal(self._grammar, sigma))

    def _screen_effort(self, screened: Parser, rival: float, sigma: float | None) -> float:
        grammar, words = self._grammar, self._words
        doubt = min(1, (grammar.length / _DOUBTFUL_LENGTH) ** 2)
        if not has_llr_leaves(grammar) or grammar.states > _REHEARSED_STATES:
            doubt /= 2
        elif screen_effort(grammar, words, 0) < rival < screen_effort(grammar, words, doubt):
            doubt = float(np.mean(np.greater(self._rehearse(screened, sigma).iterations, 1)))
        return screen_effort(grammar, words, doubt)

    def _pays(self, strategy: Strategy, parse: float, full: float, sigma: float | None) -> bool:
        """Whether to search, given the efforts of the best parse and of the full one."""
        if strategy.easy > parse:
            return False
        if strategy.easy < _ALWAYS_TRIED * full:
            return True
        found = self._rehearse(strategy.search(min(self._budget, strategy.patience)), sigma)
        share, sweeps = float(np.mean(np.greater(found.gaps, 0))), -(-self._words // MinPlus.lanes())
        # If any word is handed over, it costs a whole sweep at least.
        handed_over = (1 - (1 - share) ** self._words) * max(share, 1 / sweeps) * parse
        # The efforts are rough, so the bar lies between the two.
        return strategy.effort(found) + handed_over < math.sqrt(parse * full)
