"""Where bits are received, codewords often tie, and the one picked shows in a seed's counts.

So a word that may have a tie goes to the full parse, if that is cheap. Its pick does not depend on the
processor, the size of the batch, or which searches there are.
"""

import contextlib

import numpy as np

from cfgcode.arrays import Floats, against_signs
from cfgcode.decoding.functions import decode
from cfgcode.decoding.result import Result
from cfgcode.errors import TooLargeError
from cfgcode.grammar.model import Grammar

_CHEAP_PARSE = 2**21  # operations: about a tenth of a millisecond
_WORTH_A_TREE = 2**26  # operations on a first tree, for the search for the best to be worth its seconds


def settle_ties(code: Grammar, llrs: Floats, result: Result, memory: int) -> None:
    """Changes the result's codewords and messages in place."""
    flips = np.count_nonzero(against_signs(result.codeword, llrs), axis=1)
    tied = 2 * flips + np.count_nonzero(llrs == 0, axis=1) >= code.assured_distance
    if tied.any() and code.derived(_is_cheap_to_parse):
        with contextlib.suppress(TooLargeError):
            parsed = decode(code, llrs[tied], "llr", method="cky", memory=memory)
            result.codeword[tied], result.message[tied] = parsed.codeword, parsed.message


def _is_cheap_to_parse(code: Grammar) -> bool:
    first = code.first_tree
    return first is not None and first.operations <= _WORTH_A_TREE and code.operations <= _CHEAP_PARSE
