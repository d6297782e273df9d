"""What the measuring tools share."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

import cfgcode
from cfgcode.arrays import Bits, Floats

DOCS = Path(__file__).resolve().parent.parent / "docs"


def noisy_words(code: cfgcode.Grammar, sigma: float, count: int, seed: int = 0) -> tuple[Bits, Floats]:
    """Random codewords, and their LLRs after BPSK in Gaussian noise."""
    rng, channel = np.random.default_rng(seed), cfgcode.AWGN(sigma)
    sent = code.encode(rng.integers(0, 2, (count, code.dimension), dtype=np.uint8))
    return sent, channel.llrs(channel.transmit(sent, rng))


def markdown(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines) + "\n"


def sigma_of(code: cfgcode.Grammar, ebn0: float) -> float:
    return cfgcode.AWGN(ebn0=ebn0, rate=code.rate).deviation
