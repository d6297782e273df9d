"""What the measuring tools share."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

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


@cache
def _peer(code: cfgcode.Grammar, statistics: bool) -> tuple[Any, Any]:
    """A decoder and its checks. Making it takes longer than decoding a thousand words."""
    from ldpc import BpDecoder, BpOsdDecoder
    from scipy.sparse import csr_matrix

    checks = np.zeros((len(code.parts.checks), code.length), np.uint8)
    for row, bits in zip(checks, code.parts.checks):
        row[list(bits)] = 1
    kind = partial(BpOsdDecoder, osd_method="osd_cs", osd_order=10) if statistics else BpDecoder
    return kind(checks, error_rate=0.1, max_iter=50, bp_method="product_sum"), csr_matrix(checks)


def peer_words(code: cfgcode.Grammar, llrs: Floats, statistics: bool = False) -> Bits:
    """What the `ldpc` package decodes: by 50 rounds of sum-product, then perhaps by ordered statistics."""
    (decoder, checks), words = _peer(code, statistics), (llrs < 0).astype(np.uint8)
    for word, own, syndrome in zip(words, llrs, words @ checks.T % 2):
        decoder.update_channel_probs(1 / (1 + np.exp(np.abs(own))))
        word ^= decoder.decode(syndrome).astype(np.uint8)
    return words
