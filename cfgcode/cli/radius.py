"""Notes on hard words of BCH and Reed–Solomon codes, whose users expect an algebraic decoder's answers."""

import logging

import numpy as np

from cfgcode.arrays import Bits, Flags, Floats
from cfgcode.channels.base import ERASURE, Channel
from cfgcode.decoding.result import Result
from cfgcode.grammar.model import Grammar

logger = logging.getLogger(__name__)

_BY_SYMBOLS = (
    "%d of %d words %s if bad symbols are counted, as a Reed–Solomon decoder does. Here flipped bits were "
    "counted. To count symbols, say --channel hard:symbol=%d."
)
_BEYOND = (
    "%d of %d words are beyond the radius of %s, which surely corrects %d bad %s; an erased one counts as "
    "half. An algebraic decoder would refuse them, so the answers may not be what was sent."
)


class RadiusWatch:
    """Counts such words, and reports at the end. `channel_named` is whether the user chose the channel."""

    def __init__(self, code: Grammar, channel_named: bool) -> None:
        algebra = (code.origin.code if code.origin else code).algebra
        self._code, self._channel_named, self._size = (
            code,
            channel_named,
            algebra.symbol_bits if algebra else 0,
        )
        self._distance = self._words = self._beyond = self._different = self._unproved = 0

    def see(self, received: Floats, channel: Channel, result: Result) -> None:
        if not self._size or channel.kind != "hard":
            return
        from cfgcode.search.algebraic.symbols import distance_in_symbols, nearest_in_symbols  # loads numba

        self._distance = distance_in_symbols(self._code, self._size) or 0
        if not self._distance:
            return
        bits = received.astype(np.uint8, order="C")
        symbols = bits.reshape(-1, self._size)
        symbols[(symbols == ERASURE).any(axis=1)] = ERASURE  # an algebraic decoder erases whole ones
        within = self._within(bits, result.codeword)
        self._unproved += int(np.sum(within & ~result.exact))
        # For single bits the algebra has had its say already, and a short code need not compile it.
        if self._size > 1 and not within.all():
            nearest = nearest_in_symbols(self._code, bits[~within], self._size)
            assert nearest
            mended = self._within(bits[~within], nearest.codewords)
            self._different += int(mended.sum())
            within[~within] = mended
        self._words += len(bits)
        self._beyond += int(np.sum(~within))

    def report(self) -> None:
        for count, what in (self._different, "have another answer"), (self._unproved, "are proved"):
            if count and not self._channel_named and self._size > 1:
                logger.warning(_BY_SYMBOLS, count, self._words, what, self._size)
        if self._beyond:
            radius = (self._distance - 1) // 2
            unit = ("bit" if self._size == 1 else "symbol") + "s" * (radius != 1)
            logger.warning(_BEYOND, self._beyond, self._words, self._code.name, radius, unit)

    def _within(self, bits: Bits, codewords: Bits) -> Flags:
        erased, changed = (
            flags.reshape(len(bits), -1, self._size).any(axis=2)
            for flags in (bits == ERASURE, bits != codewords)
        )
        return np.asarray(2 * changed.sum(axis=1) - erased.sum(axis=1) < self._distance)
