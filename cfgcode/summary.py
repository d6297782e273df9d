"""The facts about a code, gathered."""

import math
from typing import NamedTuple

import attrs
import numpy as np
from numpy.typing import ArrayLike

from cfgcode.arrays import Bits, Floats, as_count
from cfgcode.channels.base import Channel
from cfgcode.distance import choice
from cfgcode.distance import weights as distribution
from cfgcode.distance.effort import OPERATIONS_PER_NANOSECOND, Effort, Watcher
from cfgcode.distance.findings import Nearest
from cfgcode.distance.metric import metric_of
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

    A fact that would cost too much to find is None.

    Attributes:
        name: the code's name.
        length: the bits, or letters, in a codeword.
        dimension: the bits in a message.
        size: the number of codewords.
        alphabet: the letters, as strings.
        linear: whether sums of codewords are codewords.
        distance: the least between two codewords; None if there is only one.
        euclidean: whether distances are squared Euclidean ones, and not counts of differences.
        distance_bounds: where the distance is unknown, the least that it can be and the least that was found.
        neighbours: the mean number of codewords at the least distance from a codeword. In a linear code, that
            is the number of lightest words.
        nearest_pair: if asked for, the nearest two codewords found, shaped (2, n). In a linear code, by
            Hamming distance, the first is zero, so the second is the lightest word.
        weights: if asked for, the number of codewords of each weight that occurs.
        unknown: for the name of each fact that was not found, the reason.
        operations: the additions and comparisons of a full parse. A code from a matrix must first work out
            its grammar for this, which can take seconds.
        levels: the size of the grammar at each level of its tree, from the root down. A level has `nodes`
            that span `bits` bits each, and the most `states` and `productions` that one of them has.

    Examples:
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
    alphabet: tuple[str, ...] = ("0", "1")
    euclidean: bool = False
    _code: Grammar = attrs.field(eq=False, repr=False)
    _gain: float | None = attrs.field(eq=False, repr=False)  # what a distance of 1 gives the union estimate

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
        A binary code is sent with BPSK, unless `info` was given other points.

        Args:
            ebn0: Eb/N0 in dB, one value or an array.

        Returns:
            An estimate for each value.

        Examples:
            >>> import cfgcode
            >>> print(f"{info(cfgcode.load('golay:24')).union_estimate(5):.2e}")
            1.86e-04
        """
        return np.exp(log_estimate(self, ebn0))


def why_no_estimate(facts: Info) -> str | None:
    if facts.size == 1:
        return "there is one codeword"
    if facts._gain is None:
        return "it needs a channel with points, such as psk or qam"
    return f"the neighbours are unknown; {facts.unknown['neighbours']}" if facts.neighbours is None else None


def log_estimate(facts: Info, ebn0: ArrayLike) -> Floats:
    """The logarithm of `Info.union_estimate`."""
    if facts.distance is None or facts.neighbours is None or facts._gain is None:
        raise InputError(f"{facts.name} has no union estimate: {why_no_estimate(facts)}.")
    return log_union_estimate(facts._gain * facts.distance, facts.neighbours, ebn0)


def info(
    code: Grammar,
    *,
    weights: bool = False,
    budget: int | None = None,
    channel: str | Channel | None = None,
    lightest: bool = False,
) -> Info:
    """A code's size, linearity, minimum distance, nearest neighbours and cost.

    Args:
        code: the code, as from `load`.
        weights: whether to count the codewords of each weight.
        budget: the operations to spend on the distance, and as many on the weights; 5e10 take about a second.
            Without it, the distance gets about two seconds.
        channel: one with points, such as "psk:8", makes distances squared Euclidean, at unit mean energy.
            "hard:symbol=8" counts the bytes that differ. Without it, they count bits or letters.
        lightest: whether to give the nearest two codewords found.

    Returns:
        An `Info`. Where the budget ends before the distance is proved, it has bounds.

    Examples:
        >>> import cfgcode
        >>> facts = info(cfgcode.load("golay:24"), lightest=True)
        >>> facts.distance, facts.neighbours, facts.nearest_pair.sum(axis=1).tolist()
        (8, 759, [0, 8])
        >>> round(info(cfgcode.load("ungerboeck:length=10"), channel="psk:8").distance, 3)
        4.586
    """
    survey = Survey(code, weights, budget, channel, lightest)
    survey.run()
    return survey.facts


class Survey:
    """The work of `info`. Its `facts` are true at any moment, so they can be shown after Ctrl-C."""

    def __init__(
        self, code: Grammar, weights: bool, budget: int | None, channel: str | Channel | None, lightest: bool
    ) -> None:
        if not isinstance(code, Grammar):
            raise InputError(f"expected a code, not {type(code).__name__}. Make one with load.")
        self.code, self._lightest = code, lightest
        self._budget = None if budget is None else as_count(budget, "the budget")
        self.metric = metric_of(code, channel)
        self.findings = choice.assured(code, self.metric)
        self._shortfall = _CUT_OFF  # why the findings are incomplete, if they are
        self._unknown = {"weights": _CUT_OFF} if weights else {}
        self._weights: dict[int, int] | None = None
        self._linear = None
        try:
            self._linear = is_linear(code) if code.binary else None
        except TooLargeError as error:
            self._unknown["linear"] = str(error).partition(";")[0]
        if not code.binary:
            self._unknown["linear"] = "only binary codes are tested"

    def run(self, watcher: Watcher | None = None) -> None:
        code, findings = self.code, self.findings
        if "weights" in self._unknown:
            self._count_weights(Effort(self._budget or distribution.BUDGET, watcher))
        if code.size > 1 and (findings.neighbours is None or self._lightest):
            effort = Effort(self._budget or choice.BUDGET, watcher)
            cost = choice.find_distance(
                code, self.metric, findings, effort, bool(self._budget), self._lightest
            )
            # A search can cost more than was planned. Then to name the same budget again would be no help.
            given = (self._budget or 0) / OPERATIONS_PER_NANOSECOND
            self._shortfall = choice.too_costly(cost if cost > given else 2 * given)

    def _count_weights(self, effort: Effort) -> None:
        try:
            self._weights = distribution.weight_distribution(self.code, effort)
        except TooLargeError as error:
            self._unknown["weights"] = str(error)
            return
        del self._unknown["weights"]
        if self.by_weight and self.code.size > 1:
            self.findings.settle(Nearest(*sorted(self._weights.items())[1]))

    @property
    def by_weight(self) -> bool:
        """Whether the distance is that of the lightest word from zero."""
        return bool(self._linear) and self.metric.is_hamming

    @property
    def _gain(self) -> float | None:
        code, metric = self.code, self.metric
        if metric.point_letters:
            return code.rate * metric.point_letters
        return 4 * code.rate if code.binary and metric.is_hamming else None

    @property
    def facts(self) -> Info:
        code, findings, metric = self.code, self.findings, self.metric
        pair = (
            metric.words(findings.pair, code.length) if self._lightest and findings.pair is not None else None
        )
        low, high = (_plain(round(metric.unit * end, 9)) for end in (findings.low, findings.high))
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
            distance=high if findings.proved else None,
            distance_bounds=(low, high) if bounded else None,
            neighbours=None if findings.neighbours is None else _plain(findings.neighbours),
            nearest_pair=pair ^ pair[0] if pair is not None and self.by_weight else pair,
            alphabet=code.alphabet,
            euclidean=metric.point_letters is not None,
            gain=self._gain,
            code=code,
            weights=self._weights,
            unknown=self._unknown
            | {fact: self._shortfall for fact in missing if missing[fact] and code.size > 1},
        )


def _plain(number: float) -> float:
    """An integer where it is one. A large float may only have been rounded to one."""
    return int(number) if isinstance(number, float) and number.is_integer() and number < 1e10 else number


def _levels(code: Grammar) -> list[Level]:
    levels: dict[int, Level] = {}
    for node, bits, count in list(zip(code.nodes, spans(code.nodes), uses(code.nodes)))[FIRST_BRANCH:]:
        _, nodes, states, productions = levels.get(bits, (bits, 0, 0, 0))
        rules = node.rules
        levels[bits] = Level(
            bits, nodes + count, max(states, rules.states), max(productions, rules.productions)
        )
    return sorted(levels.values(), reverse=True)
