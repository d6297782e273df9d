"""The total probability of a received word, by the cheapest route whose error is bounded."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Floats
from cfgcode.chart import lowering
from cfgcode.chart.charts import SumProduct, borrowed
from cfgcode.chart.cosets import Cosets, flipped, has_cosets, splits
from cfgcode.chart.program import SIDE, transformable
from cfgcode.chart.running import fits, goes_wide, parts_of, require_fit, run
from cfgcode.chart.sums import FLOOR, log_totals, probabilities_of
from cfgcode.chart.transform import transformed_totals
from cfgcode.errors import TooLargeError, in_figures
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import Node

_TOLERANCE = 5e-10  # relative, and guaranteed; the error seen is far smaller
_DIRECT_OPERATIONS = 2**26
_CACHED_ROWS = 20_000
_LONGEST_UNSCALED = 512  # the transform does not rescale, and a total can reach 2^length

_NO_ESTIMATE = (
    "No estimate is given in its place. For a linear code on a channel without memory, posterior_bounds "
    "(--posterior-bounds) gives an interval that is certain to hold it."
)


class Totals(NamedTuple):
    of: Callable[[Floats], Floats]  # from the leaves of words to ln of their totals
    operations: int  # for each word


def totals_for(grammar: Grammar, words: int, budget: int, memory: int) -> Totals:
    cosets = None
    if (
        grammar.operations > _DIRECT_OPERATIONS
        and has_cosets(grammar)
        and grammar.length <= _LONGEST_UNSCALED
    ):
        cosets = grammar.derived(_best_split, memory)
    if cosets is None:
        require_fit(grammar, memory, "the posterior", _NO_ESTIMATE)
    operations = _transformed_operations(cosets) if cosets else grammar.operations
    if operations > budget:
        message = f"the posterior of {grammar.name} takes {in_figures(operations)} operations a word"
        raise TooLargeError(f"{message}, which is past the budget. {_NO_ESTIMATE}")
    if cosets:
        return Totals(lambda values: np.array([_by_cosets(cosets, llrs) for llrs in values]), operations)
    wide = goes_wide(grammar, words, memory)
    return Totals(lambda values: log_totals(grammar, values, wide), operations)


def _transformed_operations(cosets: Cosets) -> int:
    def operations(node: Node) -> int:
        rules = node.rules
        return (3 * (rules.choice_bits or 0) + 2) * rules.states if transformable(rules) else node.operations

    return cosets.subcode.total(operations) << cosets.bits


def _best_split(grammar: Grammar, memory: int) -> Cosets | None:
    """The finest split that costs little extra, down to a chart that stays in the cache."""
    chosen, least = None, np.inf
    if grammar.states >> 16 > memory:
        return None
    for cosets in splits(grammar):
        cost = _transformed_operations(cosets)
        if cost <= 1.25 * least and fits(cosets.subcode, memory, True, 2):
            chosen, least = cosets, min(least, cost)
            if cosets.subcode.states <= _CACHED_ROWS:
                break
    return chosen


def _by_cosets(cosets: Cosets, llrs: Floats) -> float:
    """Sum each coset by the transform, and again directly those whose error bounds are too wide."""
    subcode = cosets.subcode
    totals, errors = np.concatenate([_transformed(subcode, job) for job in cosets.jobs(llrs[None])]).T
    with np.errstate(divide="ignore"):
        totals, errors = np.log(totals), np.log(errors + np.ldexp(FLOOR, subcode.length))
    worst, done = np.argsort(-errors, kind="stable"), 0
    while done < len(worst) and _log_sum(errors[worst[done:]]) > _log_sum(totals) + np.log(_TOLERANCE):
        again = worst[done : done + max(SumProduct.lanes(), done // 2)]
        totals[again] = log_totals(subcode, flipped(llrs, cosets.leaders[again]), True)
        done += len(again)
    return _log_sum(totals)


def _log_sum(logs: Floats) -> float:
    return float(np.logaddexp.reduce(logs))


def _transformed(grammar: Grammar, llrs: Floats) -> Floats:
    program, sizes = grammar.derived(lowering.inside, False, True).program, lowering.site_sizes(grammar)
    rows = program.rows + len(sizes) + 2 * int(program.forms[:, SIDE].max())
    leaves, found = probabilities_of(grammar, llrs), np.empty((len(llrs), 2))
    with borrowed(SumProduct, rows) as chart:
        for part in parts_of(grammar, len(llrs), chart):
            run(grammar, transformed_totals, program, chart, leaves[part], sizes, found[part])
    return found
