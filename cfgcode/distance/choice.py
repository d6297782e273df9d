"""Which ways to take to a code's distance, and how much of the budget the search gets."""

import contextlib
import math

import numpy as np

from cfgcode import limits
from cfgcode.distance import duality, listing, parsing
from cfgcode.distance.effort import OPERATIONS_PER_NANOSECOND, Effort, Way, cheapest
from cfgcode.distance.findings import Findings, Nearest
from cfgcode.distance.metric import Metric
from cfgcode.distance.search.rounds import Search
from cfgcode.errors import TooLargeError
from cfgcode.grammar.grouping import grouped
from cfgcode.grammar.linearity import Matrices, is_coset, matrix_form
from cfgcode.grammar.model import Grammar

BUDGET = 15 * 10**10  # operations, unless the caller says otherwise
QUICK = 10**9  # a way that costs less is not worth trying to beat: kernels and trees take as long to get

_SHORT_TURN = 1.1e9
_MOST_GROUPED = 2**20  # productions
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


def assured(code: Grammar, metric: Metric) -> Findings:
    """What the code's construction guarantees."""
    high = code.proved_distance if metric.is_hamming else None
    return Findings(metric.at_least(code.assured_distance), high or math.inf)


def find_distance(
    code: Grammar, metric: Metric, findings: Findings, effort: Effort, patient: bool, with_pair: bool
) -> float:
    """Add to `findings` what the effort allows, and return about what it would cost to find the rest.

    Unless the caller is `patient`, the search gets one short turn. A pair of words is given as symbols.
    """
    if metric.is_hamming and _known_coset(code):
        return _in_coset(code, findings, effort, patient, with_pair)
    cost = _among_all_pairs(code, metric, findings, effort, with_pair)
    if findings.neighbours is None and not metric.is_hamming:  # then the Hamming distance gives bounds
        plain = assured(code, hamming := Metric.hamming(len(code.alphabet)))
        try:
            find_distance(code, hamming, plain, effort, patient, with_pair=True)
        finally:
            if plain.pair is not None:
                pair = metric.symbols(plain.pair)
                findings.offer(float(metric.apart[pair[0], pair[1]].sum()), pair)
            findings.low = metric.at_least(plain.low)
    return cost


def _known_coset(code: Grammar) -> bool:
    with contextlib.suppress(TooLargeError):
        return is_coset(code)
    return False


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


def _among_all_pairs(
    code: Grammar, metric: Metric, findings: Findings, effort: Effort, with_pair: bool
) -> float:
    """Codewords may differ in their neighbours, so those of one give only an upper bound."""
    ways = [listing.of_all_pairs(code, metric)]
    if of_symbols := _of_symbols(code, metric.group):
        ways.append(parsing.between_all_words(of_symbols, metric.apart, with_pair))
    sure = cheapest(ways)
    affordable = sure.cost <= effort.left
    if of_symbols and not (affordable and sure.cost <= QUICK) and (with_pair or not findings.proved):
        way = parsing.from_one_word(of_symbols, metric.apart, with_pair)
        if way.cost <= effort.left - (sure.cost if affordable else 0):
            distance, _, pair = effort.take(way)
            findings.offer(distance, pair)
    if affordable:
        findings.settle(effort.take(sure))
    return sure.cost


def _of_symbols(code: Grammar, group: int) -> Grammar | None:
    """A grammar whose leaves are the symbols. A tree that was put off would scatter the groups."""
    tree = code.first_tree
    if tree is None or group == 1:
        return tree
    with contextlib.suppress(TooLargeError):
        return grouped(tree, group, code.length, _MOST_GROUPED)
    return None
