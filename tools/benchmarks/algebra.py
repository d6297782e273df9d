"""Reed–Solomon and BCH codes at their full radius, beside reedsolo and bchlib."""

from collections.abc import Callable
from typing import Any

import numpy as np
from common import markdown

import cfgcode
from benchmarks.timing import micro, seconds

_WORDS = 512


def _reedsolo() -> Callable[[bytes], Any]:
    import reedsolo

    codec = reedsolo.RSCodec(32)
    return lambda word: codec.decode(word)[0]


def _bchlib() -> Callable[[bytes], Any]:
    import bchlib

    codec = bchlib.BCH(8, m=13)

    def decode(word: bytes) -> bytearray:
        data, checks = bytearray(word[:512]), bytearray(word[512:])
        codec.decode(data, checks)
        codec.correct(data, checks)
        return data

    return decode


# The code, its channel, the bits in a symbol, the bad symbols, the peer, and the words that the peer decodes.
CASES = [
    ("rs:255,223,first=0", "hard:symbol=8", 8, 16, _reedsolo, 16),
    ("bch:4200,4096,order=msb", "hard", 1, 8, _bchlib, _WORDS),
]


def _row(name: str, channel: str, size: int, bad: int, peer: Callable[[], Any], shared: int) -> list[Any]:
    code, rng = cfgcode.load(name), np.random.default_rng(0)
    messages = rng.integers(0, 2, (_WORDS, code.dimension), np.uint8)
    received = code.encode(messages)
    for symbols in received.reshape(_WORDS, -1, size):
        errors = rng.integers(1, 2**size, (bad, 1)) >> np.arange(size) & 1
        symbols[rng.choice(len(symbols), bad, replace=False)] ^= errors.astype(np.uint8)
    decoder, theirs = cfgcode.Decoder(code, channel), peer()
    packed = [word.tobytes() for word in np.packbits(received[:shared], axis=1)]
    result = decoder.decode(received)
    right = result.exact & (result.message == messages).all(axis=1)
    assert [theirs(word) for word in packed] == [row.tobytes() for row in np.packbits(messages[:shared], 1)]
    batch, alone, other = np.divide(
        seconds(
            lambda: decoder.decode(received),
            lambda: [decoder.decode(word) for word in received],
            lambda: [theirs(word) for word in packed],
            rounds=7,
        ),
        [_WORDS, _WORDS, shared],
    )
    ours = [f"`{name}`", f"`{channel}`", bad, f"{right.mean():.0%}", micro(batch), micro(alone)]
    return [*ours, peer.__name__[1:], micro(other), f"{other / batch:.3g}"]


def algebra() -> str:
    heads = ["code", "channel", "errors", "right and proved", "µs a word", "alone"]
    return markdown([*heads, "peer", "its µs", "its time over ours"], [_row(*case) for case in CASES])
