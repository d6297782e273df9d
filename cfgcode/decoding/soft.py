"""Bit LLRs for a whole batch: from the chart, or in the max-log form by search."""

import math
from typing import NamedTuple

import numpy as np

from cfgcode.arrays import Flags, Floats, Ints, signs_of
from cfgcode.chart.charts import SumProduct
from cfgcode.chart.running import fits, goes_wide, piece_for, require_fit
from cfgcode.chart.sums import leaf_llrs
from cfgcode.decoding import letters
from cfgcode.decoding.choice import general_search
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.rivals import max_log_llrs
from cfgcode.decoding.settings import Settings
from cfgcode.kernels.threads import in_pieces

_SEARCH_AS_CHART = 2**21  # a chart of so many operations takes about as long as one search within a clip
_SEARCHED_VALUES = 2**17


class Asked(NamedTuple):
    of_message: bool
    extrinsic: bool
    max_log: bool
    clip: float


class Soft(NamedTuple):
    llrs: Floats
    impossible: Flags
    unproved: Flags


def soft_outputs(problem: Problem, settings: Settings, asked: Asked) -> Soft:
    if problem.lettered:
        llrs, impossible = letters.bit_llrs(
            problem, settings, asked.of_message, asked.extrinsic, asked.max_log
        )
        return Soft(llrs.clip(-asked.clip, asked.clip), impossible, np.zeros_like(impossible))
    grammar, memory, searched = problem.grammar, settings.memory, _by_search(problem, settings, asked)
    leaves, signs = _outputs(problem, asked.of_message)
    found = Soft(np.empty((problem.count, len(leaves))), *np.zeros((2, problem.count), bool))
    if searched:
        piece, threads = max(1, _SEARCHED_VALUES // grammar.length), 1
    else:
        remedy = "Allow more memory. For a linear code on a channel without memory, max_log with a clip also "
        remedy += "serves (--max-log --clip 8)."
        require_fit(grammar, memory, "finding the bit LLRs", remedy, 2)
        wide = goes_wide(grammar, problem.count, memory, 2)
        piece, threads = piece_for(grammar, SumProduct.lanes() if wide else 1), settings.threads
        piece = max(piece // 4 // 8 * 8, min(piece, 8))

    def work(words: slice) -> None:
        values = problem.values(words)
        kept = _kept(problem, asked, words, values, leaves, signs)
        if searched:
            llrs, found.impossible[words], found.unproved[words] = max_log_llrs(
                grammar, values, leaves, kept, asked.clip, settings
            )
        else:
            own = problem.values(words, with_prior=False) if problem.markov and asked.extrinsic else values
            llrs, found.impossible[words] = leaf_llrs(grammar, values, own, wide, asked.max_log)
            with np.errstate(invalid="ignore", over="ignore"):
                llrs = np.clip(llrs[:, leaves] + kept, -asked.clip, asked.clip)
        found.llrs[words] = np.where(found.impossible[words, None], 0, llrs * signs)

    in_pieces(work, problem.count, piece, threads)
    return found._replace(llrs=found.llrs.reshape(*problem.shape, len(leaves)))


def _by_search(problem: Problem, settings: Settings, asked: Asked) -> bool:
    grammar = problem.grammar
    if not asked.max_log or problem.markov:
        return False
    if grammar.has_tree and fits(grammar, settings.memory, False, 2):
        searches = grammar.length if asked.extrinsic else 1
        if asked.clip == math.inf or grammar.operations <= _SEARCH_AS_CHART * searches:
            return False
    return general_search(grammar, settings.memory) is not None


def _outputs(problem: Problem, of_message: bool) -> tuple[Ints, Floats]:
    """The leaf of each bit that is asked about, and −1 where the bit is that leaf inverted."""
    if problem.origin and not of_message:
        return problem.origin.sent, signs_of(problem.origin.inverted).astype(float)
    code = problem.code
    leaves = problem.parsed.length + np.arange(code.dimension) if of_message else np.arange(code.length)
    return leaves, np.ones(len(leaves))


def _kept(
    problem: Problem, asked: Asked, words: slice, values: Floats, leaves: Ints, signs: Floats
) -> Floats:
    """What each output counts of its own leaf's LLR. An extrinsic one counts only the bit's other copies."""
    origin = None if asked.of_message else problem.origin
    if not (asked.extrinsic or problem.markov):
        return values[:, leaves]
    if origin and origin.repeats:
        with np.errstate(invalid="ignore", over="ignore"):
            return origin.of_other_copies(problem.channel_llrs(words)) * signs
    return np.zeros((len(values), len(leaves)))


def letter_probabilities(problem: Problem, settings: Settings) -> tuple[Floats, Flags]:
    """The probabilities, and which words are impossible."""
    if not problem.code.binary:
        return letters.probabilities(problem, settings)
    llrs, impossible, _ = soft_outputs(problem, settings, Asked(False, False, False, math.inf))
    chances = np.exp(-np.logaddexp(0, np.stack([-llrs, llrs], axis=-1)))
    return chances * ~impossible.reshape(*problem.shape, 1, 1), impossible
