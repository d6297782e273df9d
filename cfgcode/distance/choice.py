"""Which ways to take to a code's distance, and how much of the budget the search gets."""

import math

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.distance import duality, listing, parsing
from cfgcode.distance.effort import OPERATIONS_PER_NANOSECOND, Effort, Way
from cfgcode.distance.findings import Findings, Nearest
from cfgcode.distance.search.rounds import Search
from cfgcode.errors import TooLargeError
from cfgcode.grammar.linearity import Matrices, is_coset, matrix_form
from cfgcode.grammar.model import Grammar

BUDGET = 15 * 10**10  # operations, unless the caller says otherwise
SEARCH_SHARE = 0.4  # of that. The search must load its kernels first, and often uses all that it is given

_QUICK = 10**9  # a way that costs less is not worth trying to beat by a search
_OUT_OF_REACH = 10**16  # months


def coset_form(code: Grammar) -> Matrices | None:
    """The matrices of a coset that is short enough to have them."""
    return matrix_form(code) if code.length <= limits.MATRIX_SIDE else None


def too_costly(cost: float) -> str:
    """Why a fact that costs so much is unknown."""
    if cost > _OUT_OF_REACH:
        return "out of reach"
    return f"it takes a budget of about {1.1 * cost * OPERATIONS_PER_NANOSECOND:.1e}".replace("e+", "e")


def find_distance(
    code: Grammar, findings: Findings, effort: Effort, search_share: float, with_pair: bool
) -> float:
    """Add to `findings` what the effort allows, and return about what it would cost to find the rest."""
    apart = 1 - np.eye(code.nodes[1].rules.states)
    try:
        coset = is_coset(code)
    except TooLargeError:
        coset = False
    if not coset:
        return among_all_pairs(code, apart, findings, effort, with_pair)
    ways = [way] if (way := parsing.from_one_word(code, apart, 100 * effort.left, with_pair)) else []
    search = None
    if form := coset_form(code):
        ways += [listing.of_coset(form.generator, form.offset), duality.of_coset(form.generator)]
        search = Search(form.generator, form.offset, findings, effort)
    sure, most = min(ways, key=lambda way: way.cost, default=None), search_share * effort.left
    cost = sure.cost if sure else math.inf
    affordable = cost <= effort.left
    if search and not (affordable and cost <= _QUICK):
        search.prove(min(most, cost / 2, effort.left - cost) if affordable else most)
    if sure and affordable and findings.neighbours is None:
        findings.settle(effort.take(sure))
    if search and with_pair and findings.pair is None:
        search.find_a_word(min(most, effort.left))
    return min(cost, search.remaining_cost() if search and findings.neighbours is None else math.inf)


def among_all_pairs(
    code: Grammar, apart: Floats, findings: Findings, effort: Effort, with_pair: bool
) -> float:
    """`find_distance` where codewords may differ in their neighbours."""
    ways: list[Way[Nearest]] = [
        parsing.between_all_words(code, apart, with_pair),
        listing.of_all_pairs(code, apart),
    ]
    sure = min(ways, key=lambda way: way.cost)
    affordable = sure.cost <= effort.left
    if not (affordable and sure.cost <= _QUICK) and not (findings.proved and not with_pair):
        spare = effort.left - sure.cost if affordable else effort.left
        if (way := parsing.from_one_word(code, apart, spare, with_pair)) and way.cost <= spare:
            distance, _, pair = effort.take(way)
            findings.offer(distance, pair)
    if affordable:
        findings.settle(effort.take(sure))
    return sure.cost
