"""Whether a received word is a frame of the code at all.

The *evidence* is the logarithm of how much likelier the word is if a codeword was sent, than if something
else was. That may be random bits, or for a code under a CRC, a frame whose CRC is wrong. It is held against
whichever of the two explains the word better.
"""

import contextlib
import math

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Floats, costs_of, signs_of
from cfgcode.channels.base import Memoryless
from cfgcode.channels.memoryless import LLR
from cfgcode.chart.posterior import Totals, totals_for
from cfgcode.decoding.problem import Problem, writable
from cfgcode.decoding.result import Result
from cfgcode.decoding.settings import Settings
from cfgcode.decoding.solving import best
from cfgcode.errors import InputError, TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.kernels.threads import in_pieces

_CHEAP_SUM = 2**22  # operations
_PIECE_VALUES = 2**18


def require_detectable(problem: Problem) -> None:
    if not isinstance(problem.channel, Memoryless):
        raise InputError(
            f"detect needs an LLR for each bit, which the {problem.channel.kind} channel does not give. "
            "Use a channel such as awgn, or decode with a posterior."
        )
    problem.require_probabilities("evidence")


def evidence(problem: Problem, settings: Settings, result: Result) -> Floats:
    code, inner, origin = problem.parsed, problem.parsed.inner, problem.origin
    codewords, found = result.codeword.reshape(problem.count, problem.code.length), np.empty(problem.count)

    def work(words: slice) -> None:
        llrs = problem.channel_llrs(words)
        leaves, costs = origin.widened(llrs) if origin else llrs, costs_of(codewords[words], llrs)
        # Copies of a bit that disagree cost every word of the origin alike, and its LLRs do not show that.
        common = origin.unavoidable(llrs) if origin else 0.0
        with np.errstate(invalid="ignore"):
            own = _mean_by_sum(code, leaves, settings)
            own = -costs - math.log(code.size) if own is None else own - common
            rival = (np.log1p(np.exp(-np.abs(llrs))) - math.log(2)).sum(axis=1)
            if inner:
                shift = code.encode(np.zeros(code.dimension)) ^ inner.encode(np.zeros(inner.dimension))
                unchecked = _mean(inner, leaves * signs_of(shift), settings) - common
                rival = np.maximum(rival, np.maximum(unchecked, -costs - math.log(inner.size)))
            found[words] = np.where(costs == np.inf, -np.inf, own - rival)

    in_pieces(work, problem.count, max(1, _PIECE_VALUES // problem.code.length), 1)
    return found.reshape(problem.shape)[()]


def _mean(code: Grammar, llrs: Floats, settings: Settings) -> Floats:
    """ln of the mean of e^−cost over the codewords. If that sum is dear, the best word alone is counted."""
    if (summed := _mean_by_sum(code, llrs, settings)) is not None:
        return summed
    found = best(Problem(code, llrs, LLR(), None), settings._replace(method="auto", hierarchy=None))
    return -costs_of(found.codeword, llrs) - math.log(code.size)


def _mean_by_sum(code: Grammar, llrs: Floats, settings: Settings) -> Floats | None:
    """The mean is weighted as the grammar is, and then only a sum can give it."""
    totals: Totals | None = None
    if code.weighted:
        totals = totals_for(code, len(llrs), limits.BUDGET, settings.memory)
    elif (tree := code.first_tree) and (not code.deferred or tree.operations <= _CHEAP_SUM):
        with contextlib.suppress(TooLargeError):
            totals = totals_for(tree, len(llrs), _CHEAP_SUM, settings.memory)
    if totals is None:
        return None
    return np.asarray(totals.of(writable(llrs)) - totals.of(np.zeros((1, code.length))))
