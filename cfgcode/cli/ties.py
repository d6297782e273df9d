"""Telling the user when several codewords fit a hard or erased word equally well."""

import logging
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cfgcode import decoding
from cfgcode.arrays import Floats
from cfgcode.channels.base import Channel, Memoryless
from cfgcode.channels.letters import OfSymbols
from cfgcode.decoding.result import Result
from cfgcode.decoding.settings import Settings
from cfgcode.grammar.model import Grammar

logger = logging.getLogger(__name__)

_MOST_COUNTED, _MOST_BITS = 4096, 2**22  # the codewords of the first tie, and the bits in their list


class TieWatch:
    def __init__(self, code: Grammar, settings: Settings) -> None:
        def ties(channel: Any, most: int) -> Any:
            kind = decoding.ties.SymbolTies if isinstance(channel, OfSymbols) else decoding.ties.Ties
            return kind(code, channel, settings, most)

        self._ties = cache(ties)
        self._most = max(2, min(_MOST_COUNTED, _MOST_BITS // code.length))
        self._words, self._tied, self._first = 0, 0, ""

    def see(self, received: Floats, channel: Channel, result: Result) -> NDArray[Any] | None:
        """For each word True, False, or None for not known. Nothing, if no value is erased or hard."""
        before, self._words = self._words, self._words + len(received)
        is_hard = channel.discrete and isinstance(channel, Memoryless | OfSymbols)
        if not is_hard and not (isinstance(channel, Memoryless) and not channel.llrs(received).all()):
            return None
        decoded: list[Any] = [received, result.codeword, result.exact, result.operations]
        counts = self._ties(channel, 2).counts(*decoded)
        if (tied := counts > 1).any() and not self._tied:
            word = int(tied.argmax())
            (count,) = self._ties(channel, self._most).counts(*(each[word : word + 1] for each in decoded))
            self._first = f"word {before + word + 1} has {max(count, 2)}"
            self._first += "" if 1 < count < self._most else " or more"
        self._tied += int(tied.sum())
        return np.asarray(np.array([None, False if is_hard else None, True])[counts])

    def report(self) -> None:
        if self._tied:
            logger.warning(
                "%d of %d words are a tie: several codewords fit equally well, and the answer is one of them "
                "(%s). --list shows the others, and --json marks each tie.",
                self._tied,
                self._words,
                self._first,
            )
