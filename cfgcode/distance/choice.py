"""Which ways to take to a code's distance, and how much of the budget the search gets."""

import math

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats
from cfgcode.distance import duality, listing, parsing
from cfgcode.distance.effort import OPERATIONS_PER_NANOSECOND, Effort, Way, cheapest
from cfgcode.distance.findings import Findings, Nearest
from cfgcode.distance.search.rounds import Search
from cfgcode.errors import TooLargeError
from cfgcode.grammar.linearity import Matrices, is_coset, matrix_form
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import BIT

BUDGET = 15 * 10**10  # operations, unless the caller says otherwise
QUICK = 10**9  # a way that costs less is not worth trying to beat: kernels and trees take as long to get

_SHORT_TURN = 1.1e9
_LONGEST_REORDERED = 256  # past this, even a sample of other orders of the bits takes seconds
_OUT_OF_REACH = 10**16  # months


def coset_form(code: Grammar) -> Matrices | None:
    """The matrices of a coset that is short enough to have them."""
    return matrix_form(code) if code.length <= limits.MATRIX_SIDE else None


def too_costly(cost: float) -> str:
    """Why a fact that costs so much is unknown."""
    if cost > _OUT_OF_REACH:
        return "out of reach"
    return f"it takes a budget of about {1.1 * cost * OPERATIONS_PER_NANOSECOND:.1e}".replace("e+", "e")


def has_usable_tree(code: Grammar) -> bool:
    """False for a code from a matrix whose tree is not worth the seconds that it takes to find."""
    if not code.deferred:
        return True
    return code.deferred.promising if code.length <= _LONGEST_REORDERED else bool(code.deferred.first_try)


def find_distance(code: Grammar, findings: Findings, effort: Effort, patient: bool, with_pair: bool) -> float:
    """Add to `findings` what the effort allows, and return about what it would cost to find the rest.

    Unless the caller is `patient`, the search gets one short turn.
    """
    try:
        coset = is_coset(code)
    except TooLargeError:
        coset = False
    if coset:
        return _in_coset(code, findings, effort, patient, with_pair)
    return among_all_pairs(code, 1 - np.eye(code.nodes[BIT].rules.states), findings, effort, with_pair)


def _in_coset(code: Grammar, findings: Findings, effort: Effort, patient: bool, with_pair: bool) -> float:
    form = coset_form(code)
    ways: list[Way[Nearest]] = []
    search = form and Search(form.generator, form.offset, findings, effort)
    if form:
        ways += [listing.of_coset(form.generator, form.offset), duality.of_coset(form.generator)]

    def add_parsing() -> None:
        ways.append(parsing.from_one_word(code, 1 - np.eye(2), with_pair))

    def try_search(most: float) -> None:
        """It must leave enough for a way that is sure, and take less than that would."""
        cost = cheapest(ways).cost
        if search and findings.neighbours is None and not cost <= min(QUICK, effort.left):
            search.prove(min(most, effort.left if cost > effort.left else min(cost / 2, effort.left - cost)))

    if not (code.deferred and form):
        add_parsing()
    try_search(_SHORT_TURN)
    if (
        code.deferred
        and findings.neighbours is None
        and cheapest(ways).cost > QUICK
        and has_usable_tree(code)
    ):
        add_parsing()
    if patient:
        try_search(math.inf)
    sure = cheapest(ways)
    if findings.neighbours is None and sure.cost <= effort.left:
        findings.settle(effort.take(sure))
    if search and with_pair:
        search.find_a_word(effort.left if patient else min(effort.left, _SHORT_TURN))
    return min(sure.cost, search.remaining_cost() if search and findings.neighbours is None else math.inf)


def among_all_pairs(
    code: Grammar, apart: Floats, findings: Findings, effort: Effort, with_pair: bool
) -> float:
    """`find_distance` where codewords may differ in their neighbours."""
    ways: list[Way[Nearest]] = [
        parsing.between_all_words(code, apart, with_pair),
        listing.of_all_pairs(code, apart),
    ]
    sure = cheapest(ways)
    affordable = sure.cost <= effort.left
    if not (affordable and sure.cost <= QUICK) and not (findings.proved and not with_pair):
        spare = effort.left - sure.cost if affordable else effort.left
        if (way := parsing.from_one_word(code, apart, with_pair)).cost <= spare:
            distance, _, pair = effort.take(way)
            findings.offer(distance, pair)
    if affordable:
        findings.settle(effort.take(sure))
    return sure.cost
