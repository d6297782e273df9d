"""The full parse, in float64."""

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.charts import MinPlus
from cfgcode.parsing.charts import Found, Parser, best_of, fits, goes_wide, piece_for
from cfgcode.parsing.cosets import Cosets, has_cosets, splits
from cfgcode.parsing.effort import parse_effort

_LARGE_CHART = 2**18  # rows from which even a full batch may gain by taking a coset at a time
_LEAST_SPLIT = 2**18  # operations below which the work of splitting is not repaid


class FullParse(Parser):
    def __init__(self, grammar: Grammar, words: int, memory: int, with_choices: bool) -> None:
        self._grammar, self._with_choices = grammar, with_choices
        self._wide = goes_wide(grammar, words, memory)
        self.piece = piece_for(grammar, MinPlus.lanes() if self._wide else 1)

    def __call__(self, values: Floats) -> Found:
        return best_of(self._grammar, values, MinPlus, self._wide, self._with_choices)[0]


class FullParseByCosets(Parser):
    def __init__(self, cosets: Cosets) -> None:
        self._cosets = cosets
        self.piece = max(1, piece_for(cosets.subcode, MinPlus.lanes()) >> cosets.bits)

    def __call__(self, values: Floats) -> Found:
        cosets = self._cosets
        parts = [best_of(cosets.subcode, job, MinPlus, True, False)[0] for job in cosets.jobs(values)]
        leaves, costs = parts[0].leaves, parts[0].costs
        if len(parts) > 1:
            leaves = np.concatenate([part.leaves for part in parts])
            costs = np.concatenate([part.costs for part in parts])
        coset = costs.reshape(len(values), -1).argmin(axis=1)
        job = coset + np.arange(0, len(costs), 1 << cosets.bits)
        words = leaves.take(job, axis=0) ^ cosets.leaders.take(coset, axis=0)
        return Found(words, None, costs.take(job), cosets.operations + (1 << cosets.bits) - 1)


def full_parser(grammar: Grammar, words: int, memory: int, with_choices: bool) -> tuple[Parser, float]:
    """The fastest way to the full parse of so many words, and its effort."""
    lanes = MinPlus.lanes()
    parser: Parser = FullParse(grammar, words, memory, with_choices)
    least = parse_effort(grammar, words, lanes if goes_wide(grammar, words, memory) else 1)
    awkward = words < lanes or grammar.states > _LARGE_CHART
    if awkward and grammar.operations >= _LEAST_SPLIT and has_cosets(grammar):
        for cosets in splits(grammar):
            if cosets.operations > 4 * grammar.operations * (1 + 1 / max(words, 1)):
                break
            cost = parse_effort(cosets.subcode, words << cosets.bits, lanes)
            if cost < 0.9 * least and fits(cosets.subcode, memory, True):
                parser, least = FullParseByCosets(cosets), cost
    return parser, least
