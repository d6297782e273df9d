"""The facts about a code, gathered."""

import math
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Bits, Floats, as_count
from cfgcode.distance import choice, weights as distribution
from cfgcode.distance.effort import Effort, Watcher
from cfgcode.distance.findings import Findings, Nearest
from cfgcode.distance.union import log_union_estimate
from cfgcode.errors import InputError, TooLargeError
from cfgcode.grammar.linearity import is_linear
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.tree import FIRST_BRANCH, spans, uses

_CUT_OFF = "the work was cut off"


class Level(NamedTuple):
    """The nodes that span `bits` bits, with the most states and productions that one of them has."""

    bits: int
    nodes: int
    states: int
    productions: int


@attrs.frozen(kw_only=True)
class Info:
    """What is known of a code, as `info` returns it. Every figure is proved.

    A fact that would cost too much is None, and `unknown` maps its name to the reason.

    Attributes:
        name, length, dimension, size: as for the code.
        linear: whether sums of codewords are codewords.
        distance: the least between two codewords; None if there is only one.
        distance_bounds: where the distance is unknown, the least that it can be and the least that was found.
        neighbours: the mean number of codewords at the least distance from a codeword. In a linear code,
            that is the number of lightest words.
        nearest_pair: if asked for, the nearest two codewords found, shaped (2, length). In a linear code the
            first is zero, so the second is the lightest word.
        weights: if asked for, the number of codewords of each weight that occurs.

    >>> import cfgcode
    >>> facts = info(cfgcode.load("hamming:7,4"), weights=True)
    >>> facts.linear, facts.weights
    (True, {0: 1, 3: 7, 4: 7, 7: 1})
    """

    name: str
    length: int
    dimension: int
    size: int
    linear: bool | None
    distance: float | None
    weights: dict[int, int] | None
    unknown: dict[str, str]
    distance_bounds: tuple[float, float] | None = None
    neighbours: float | None = None
    nearest_pair: Bits | None = attrs.field(default=None, eq=False)
    _code: Grammar = attrs.field(eq=False, repr=False)

    @property
    def operations(self) -> int:
        """The additions and comparisons of a full parse. A code from a matrix finds its tree for this."""
        return self._code.operations

    @property
    def levels(self) -> list[Level]:
        """The size of the grammar at each level of that tree, from the root down."""
        return self._code.derived(_levels)

    def union_estimate(self, ebn0: ArrayLike) -> Floats:
        """The frame error rate on the Gaussian channel, estimated from the nearest neighbours alone.

        It is the first term of the union bound, so it is no bound itself. It is good where errors are rare.

        Args:
            ebn0: Eb/N0 in dB, one value or an array.

        Returns:
            An estimate for each value.

        >>> import cfgcode
        >>> print(f"{info(cfgcode.load('golay:24')).union_estimate(5):.2e}")
        1.87e-04
        """
        return np.exp(log_estimate(self, ebn0))


def log_estimate(facts: Info, ebn0: ArrayLike) -> Floats:
    """The logarithm of `Info.union_estimate`."""
    if facts.distance is None or facts.neighbours is None:
        reason = facts.unknown.get("neighbours", "there is one codeword")
        raise InputError(f"{facts.name} has no union estimate, which needs its nearest neighbours: {reason}.")
    return log_union_estimate(4 * facts.distance, facts.neighbours, facts.dimension / facts.length, ebn0)


def info(code: Grammar, *, weights: bool = False, budget: int | None = None, lightest: bool = False) -> Info:
    """A code's size, linearity, minimum distance, nearest neighbours and cost.

    Args:
        code: the code, as from `load`.
        weights: whether to count the codewords of each weight.
        budget: the operations to spend on the distance, and as many on the weights; 5e10 take about a second.
            Without it, the distance gets about two seconds.
        lightest: whether to give the nearest two codewords found.

    Returns:
        An `Info`. Where the budget ends before the distance is proved, it has bounds.

    >>> import cfgcode
    >>> facts = info(cfgcode.load("golay:24"), lightest=True)
    >>> facts.distance, facts.neighbours, facts.nearest_pair.sum(axis=1).tolist()
    (8, 759, [0, 8])
    """
    survey = Survey(code, weights, budget, lightest)
    survey.run()
    return survey.facts


class Survey:
    """The work of `info`. Its `facts` are true at any moment, so a caller that is interrupted can show them."""

    def __init__(self, code: Grammar, weights: bool, budget: int | None, lightest: bool) -> None:
        if not isinstance(code, Grammar):
            raise InputError(f"expected a code, not {type(code).__name__}. Make one with load.")
        self.code, self._lightest = code, lightest
        self._budget = None if budget is None else as_count(budget, "the budget")
        self.findings = Findings(code.assured_distance, code.proved_distance or math.inf)
        self._shortfall = _CUT_OFF  # why the findings are incomplete, if they are
        self._unknown = {"weights": _CUT_OFF} if weights else {}
        self._weights: dict[int, int] | None = None
        self._linear = None
        try:
            self._linear = is_linear(code)
        except TooLargeError as error:
            self._unknown["linear"] = str(error).partition(";")[0]

    def run(self, watcher: Watcher | None = None) -> None:
        code, findings = self.code, self.findings
        if "weights" in self._unknown:
            self._count_weights(Effort(self._budget or distribution.BUDGET, watcher))
        if code.size > 1 and (findings.neighbours is None or self._lightest):
            effort = Effort(self._budget or choice.BUDGET, watcher)
            cost = choice.find_distance(code, findings, effort, bool(self._budget), self._lightest)
            self._shortfall = choice.too_costly(cost)

    def _count_weights(self, effort: Effort) -> None:
        try:
            self._weights = distribution.weight_distribution(self.code, effort)
        except TooLargeError as error:
            self._unknown["weights"] = str(error)
            return
        del self._unknown["weights"]
        if self._linear and self.code.size > 1:
            self.findings.settle(Nearest(*sorted(self._weights.items())[1]))

    @property
    def facts(self) -> Info:
        code, findings, pair = self.code, self.findings, self.findings.pair if self._lightest else None
        missing = {
            "distance": not findings.proved,
            "neighbours": findings.neighbours is None,
            "nearest_pair": self._lightest and pair is None,
        }
        bounded = not findings.proved and findings.high < math.inf
        return Info(
            name=code.name,
            length=code.length,
            dimension=code.dimension,
            size=code.size,
            linear=self._linear,
            distance=_plain(findings.high) if findings.proved else None,
            distance_bounds=(_plain(findings.low), _plain(findings.high)) if bounded else None,
            neighbours=None if findings.neighbours is None else _plain(findings.neighbours),
            nearest_pair=pair ^ pair[0] if pair is not None and self._linear else pair,
            code=code,
            weights=self._weights,
            unknown=self._unknown
            | {fact: self._shortfall for fact in missing if missing[fact] and code.size > 1},
        )


def _plain(number: float) -> float:
    """An integer where it is exactly one."""
    return int(number) if isinstance(number, float) and number.is_integer() and number < 2**53 else number


def _levels(code: Grammar) -> list[Level]:
    levels: dict[int, Level] = {}
    for node, bits, count in list(zip(code.nodes, spans(code.nodes), uses(code.nodes)))[FIRST_BRANCH:]:
        _, nodes, states, productions = levels.get(bits, (bits, 0, 0, 0))
        rules = node.rules
        levels[bits] = Level(
            bits, nodes + count, max(states, rules.states), max(productions, rules.productions)
        )
    return sorted(levels.values(), reverse=True)
