"""Bit LLRs for a whole batch."""

import numpy as np

from cfgcode.arrays import Flags, Floats, signs_of
from cfgcode.chart.charts import SumProduct
from cfgcode.chart.running import goes_wide, piece_for, require_fit
from cfgcode.chart.sums import leaf_llrs
from cfgcode.decoding import letters
from cfgcode.decoding.problem import Problem
from cfgcode.decoding.settings import Settings
from cfgcode.kernels.threads import in_pieces


def soft_outputs(
    problem: Problem, settings: Settings, of_message: bool, extrinsic: bool, max_log: bool
) -> tuple[Floats, Flags]:
    """The LLRs, and which words are impossible."""
    if problem.lettered:
        return letters.bit_llrs(problem, settings, of_message, extrinsic, max_log)
    grammar, code, memory = problem.grammar, problem.code, settings.memory
    require_fit(grammar, memory, "finding the bit LLRs", "Use a smaller or thinned code, or more memory.", 2)
    wide = goes_wide(grammar, problem.count, memory, 2)
    origin = None if of_message else problem.origin
    leaves = slice(problem.parsed.length, None) if of_message else slice(code.length)
    found = np.empty((problem.count, code.dimension if of_message else code.length))
    impossible = np.empty(problem.count, bool)

    def work(words: slice) -> None:
        values = problem.values(words)
        own = problem.values(words, with_prior=False) if problem.markov and extrinsic else values
        llrs, impossible[words] = leaf_llrs(grammar, values, own, wide, max_log)
        if not (problem.markov or extrinsic):
            with np.errstate(invalid="ignore", over="ignore"):
                llrs += values
        found[words] = llrs[:, origin.sent] * signs_of(origin.inverted) if origin else llrs[:, leaves]
        if extrinsic and origin and origin.repeats:
            with np.errstate(invalid="ignore", over="ignore"):
                found[words] += origin.of_other_copies(problem.channel_llrs(words))
        found[words][impossible[words]] = 0

    piece = piece_for(grammar, SumProduct.lanes() if wide else 1)
    in_pieces(work, problem.count, max(piece // 4 // 8 * 8, min(piece, 8)), settings.threads)
    return found.reshape(*problem.shape, found.shape[1]), impossible


def letter_probabilities(problem: Problem, settings: Settings) -> tuple[Floats, Flags]:
    """The probabilities, and which words are impossible."""
    if not problem.code.binary:
        return letters.probabilities(problem, settings)
    llrs, impossible = soft_outputs(problem, settings, False, False, False)
    chances = np.exp(-np.logaddexp(0, np.stack([-llrs, llrs], axis=-1)))
    return chances * ~impossible.reshape(*problem.shape, 1, 1), impossible
