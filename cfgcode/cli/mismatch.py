"""Noticing words that are clean, but are not words of this code.

Pure noise reaches some codeword once so many weak bits are flipped that naming them takes the code's n − k
bits of redundancy. Words that need as much, though their sizes show little noise, are amiss.
A few words cannot show that. But if they are all codewords once turned in some usual way, that shows it too.
"""

import logging
from collections.abc import Callable

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, against_signs
from cfgcode.channels.base import Channel, Memoryless
from cfgcode.grammar.model import Grammar

logger = logging.getLogger(__name__)

_ENOUGH, _MOST = 32, 256  # words to judge by
_FEW = 8  # fewer words, or hard ones, must have more errors than the code surely corrects
_CLEAN = 0.75  # of the redundancy, the most doubt that clean words may leave
_BY_CHANCE = 48  # a few values may look clean by chance; so many are taken to show half of their noise
_NOTE = (
    "the words look clean, but %s, so the answers mean little. The usual "
    "causes: the sign (--llr-sign, or the channel's zero), the bit order (of bytes, or order=msb for BCH), "
    "an inverted output (+invert), and framing: words that start elsewhere."
)


_LEAST_CHECKS = 10  # that turned words must meet, in all
_TURNS: dict[str, Callable[[Bits], Bits]] = {
    "inverted": lambda words: words ^ np.uint8(1),
    "reversed": lambda words: words[:, ::-1],
    "reversed but for the last bit": lambda words: np.roll(words[:, ::-1], -1, axis=1),
}


class MismatchWatch:
    """Judges once, by the first words."""

    def __init__(self, code: Grammar) -> None:
        self._code, self._judged = code, code.weighted or code.length == code.dimension
        self._llrs: list[Floats] = []
        self._flips: list[Bits] = []

    def see(self, received: Floats, channel: Channel, codewords: Bits) -> None:
        if not self._judged and isinstance(channel, Memoryless):
            llrs = channel.llrs(received[:_MOST])
            self._llrs += list(llrs)
            self._flips += list(against_signs(codewords[:_MOST], llrs))
            if len(self._llrs) >= _ENOUGH:
                self.judge()

    def judge(self) -> None:
        code, llrs, flips = self._code, np.array(self._llrs), np.array(self._flips)
        if not self._judged and flips.any():
            if turn := _fitting_turn(code, (llrs < 0).astype(np.uint8)):
                logger.warning(_NOTE, f"are words of {code.name} only when {turn}")
            elif _amiss(code, np.abs(llrs), flips):
                logger.warning(_NOTE, f"lie as far from {code.name} as noise would")
        self._judged = True


def _fitting_turn(code: Grammar, words: Bits) -> str | None:
    if len(words) * (code.length - code.dimension) >= _LEAST_CHECKS and code.length <= limits.MATRIX_SIDE:
        for name, turn in _TURNS.items() if code.affine or code.generator is not None else ():
            if (code.messages.encode(code.messages.recover(turn(words))[0]) == turn(words)).all():
                return name
    return None


def _amiss(code: Grammar, sizes: Floats, flips: Bits) -> bool:
    words, distance = len(sizes), code.assured_distance
    hard = sizes.min() == sizes.max()
    if (hard or words < _FEW) and flips.sum() <= words * ((distance - 1) // 2 if distance > 1 else 2):
        return False
    heard = (sizes > 0) & (sizes < np.inf)
    if not heard.any():
        return False
    redundancy = words * (code.length - code.dimension) - np.count_nonzero(sizes == 0)
    sizes, flips = sizes[heard] / sizes[heard].max(), flips[heard]
    # The signal's and the noise's power, from the second and fourth moments.
    power = np.mean(sizes**2)
    signal = np.sqrt(max(3 * power**2 - np.mean(sizes**4), 0) / 2)
    noise = max(power - signal, 1e-9) * (1 + _BY_CHANCE / len(sizes))
    calibration = 2 * np.sqrt(signal) / noise
    if _doubt(calibration * sizes) >= _CLEAN * redundancy:
        return False
    low, high = 0.0, calibration
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if _doubt(middle * sizes) > redundancy else (low, middle)
    return bool(sizes @ flips >= sizes @ _chance_of_flip(high * sizes))


def _chance_of_flip(sizes: Floats) -> Floats:
    return np.asarray(np.exp(-np.logaddexp(0, sizes)))


def _doubt(sizes: Floats) -> float:
    """The entropy, in bits, of the errors under LLRs of these sizes."""
    return float(np.sum(np.log1p(np.exp(-sizes)) + sizes * _chance_of_flip(sizes)) / np.log(2))
