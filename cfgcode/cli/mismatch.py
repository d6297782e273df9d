"""Noticing received words that are not words of this code.

Two things show it. The words may be codewords once *turned* in some usual way, such as reversed. Or many
words may be clean, to judge by their sizes, and yet lie as far from the code as noise would. Pure noise
reaches some codeword once so many weak bits are flipped that naming them takes the code's n − k check bits.
"""

import logging
import math
from collections.abc import Iterator

import numpy as np

from cfgcode import limits
from cfgcode.arrays import Bits, Floats, against_signs
from cfgcode.channels.base import Channel, Memoryless
from cfgcode.grammar.model import Grammar, Origin

logger = logging.getLogger(__name__)

_MANY, _MOST = 32, 256  # words to judge by
_CLEAN = 0.75  # of the redundancy, the most doubt that clean words may leave
_BY_CHANCE = 48  # a few values may look clean by chance; so many are taken to show half of their noise
_LEAST_HARD_CHECKS = 16  # with fewer, a few flips put any hard word as far away as noise
_LEAST_CHECKS = 10  # that turned words must meet, beyond what chance would give
_LEAST_SLIPPED, _LONGEST_SLIPPED = 8, 256  # words, and their bits, for other starts to be tried
_TURNED = "the words look clean, but are words of %s only when %s, so the answers mean little. Check %s."
_FAR = (
    "the words look clean, but lie as far from %s as noise would, so the answers mean little. The usual "
    "causes: the sign (--llr-sign, or the channel's zero), the bit order (of bytes, or order=msb for BCH), "
    "an inverted output (+invert), and framing: words that start elsewhere."
)
_SIGN, _ORDER = "the sign (--llr-sign, the channel's zero, or +invert:1)", "the bit order"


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
            if len(self._llrs) >= _MANY:
                self.judge()

    def judge(self) -> None:
        code, llrs, flips = self._code, np.array(self._llrs), np.array(self._flips)
        if not self._judged and flips.any():
            if turn := _fitting_turn(code, (llrs < 0).astype(np.uint8), flips):
                logger.warning(_TURNED, code.name, *turn)
            elif len(llrs) >= _MANY and _as_far_as_noise(code, np.abs(llrs), flips):
                logger.warning(_FAR, code.name)
        self._judged = True


def _turns(words: Bits) -> Iterator[tuple[Bits, str, str]]:
    """The words turned in each usual way, with its name and what the user should check."""
    count, length = words.shape
    yield words ^ np.uint8(1), "inverted", _SIGN
    for pattern in ("01", "10"):
        mask = np.resize(np.array(list(pattern), np.uint8), length)
        yield words ^ mask, "every other bit is inverted", f"for an inverted output (+invert:{pattern})"
    yield words[:, ::-1], "reversed", f"{_ORDER} (order=msb for BCH)"
    yield (
        np.roll(words[:, ::-1], -1, axis=1),
        "reversed but for the last bit",
        f"{_ORDER} (order=msb for BCH)",
    )
    if length % 8 == 0:
        yield words.reshape(count, -1, 8)[..., ::-1].reshape(count, -1), "each byte is reversed", _ORDER
    if count >= _LEAST_SLIPPED and length <= _LONGEST_SLIPPED:
        for slip in range(1, length):
            later = words.ravel()[slip : slip - length].reshape(-1, length)
            yield later, f"they start at bit {slip}", "the framing"


def _fitting_turn(code: Grammar, words: Bits, flips: Bits) -> tuple[str, str] | None:
    """The turn that makes the most words codewords, if those are half of all and far more than before."""
    if code.length > limits.MATRIX_SIDE or not (code.affine or code.generator is not None):
        return None
    distinct = np.sort(np.unique(words, axis=0, return_index=True)[1])  # a repeated word shows nothing more
    best, most = None, max(len(distinct) / 2, 2.0 * int((~flips[distinct].any(axis=1)).sum()))
    for turned, *said in _turns(words):
        turned = turned[distinct[distinct < len(turned)]]
        fits = np.count_nonzero(
            (code.messages.encode(code.messages.recover(turned)[0]) == turned).all(axis=1)
        )
        checks = fits * (code.length - code.dimension) - math.log2(math.comb(len(turned), fits))
        if fits > most and checks >= _LEAST_CHECKS:
            best, most = (said[0], said[1]), int(fits)
    return best


def _as_far_as_noise(code: Grammar, sizes: Floats, flips: Bits) -> bool:
    words, distance = len(sizes), code.assured_distance
    algebra = Origin.of(code).code.algebra
    if len(np.unique(sizes[sizes > 0])) == 1 and (
        (algebra and algebra.symbol_bits > 1)  # a few bad symbols are many flips
        or code.length - code.dimension < _LEAST_HARD_CHECKS
        or flips.sum() <= words * ((distance - 1) // 2 if distance > 1 else 2)
    ):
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
