"""LDPC, polar, turbo and product codes."""

from functools import partial

import numpy as np
from common import markdown, noisy_words, peer_words, sigma_of

import cfgcode
from benchmarks.codes import reach_at
from benchmarks.timing import micro, seconds

_BUDGET = 5 * 10**9  # about a tenth of a second
_PEER_WORDS = 500


def _row(name: str, ebn0: float, count: int) -> list[object]:
    code = cfgcode.load(name)
    sent, llrs = noisy_words(code, sigma_of(code, ebn0), count)
    proving, guessing = (partial(cfgcode.decode, code, llrs, budget=budget) for budget in (_BUDGET, 1))
    calls, result = [proving, guessing], proving()
    if name.startswith(("ccsds", "quasi")):
        calls.append(partial(peer_words, code, llrs[:_PEER_WORDS], statistics=True))
    times = [micro(time / words) for time, words in zip(seconds(*calls), (count, count, _PEER_WORDS))]
    errors = [(words != sent).any(axis=1).sum() for words in (result.codeword, guessing().codeword)]
    peer = [times[2], (peer_words(code, llrs, True) != sent).any(axis=1).sum()] if times[2:] else ["–", "–"]
    proved = f"{100 * result.exact.mean():.4g}%"
    size = f"({code.length},{code.dimension})"
    return [f"`{name}`", size, ebn0, f"{count:,}", times[0], proved, errors[0], times[1], errors[1], *peer]


def sparse() -> str:
    cases = [
        ("ccsds-ldpc:256,128", 3, 4_000),
        ("ccsds-ldpc:512,256", 3, 4_000),
        ("quasi-cyclic", 3, 4_000),
        ("polar:512,256", 3, 1_000),
        ("polar:1024,512", 3, 200),
        ("nr-uplink:512,256", 3, 300),
        ("nr-downlink:432,40,rnti=0x4601", 4, 300),
        ("lte-turbo:40", 2.5, 4_000),
        ("lte-turbo:128", 2, 2_000),
        ("bch-product:n=32,k=26", 2.5, 1_000),
    ]
    header = ["code", "(n,k)", "Eb/N0", "words", "µs a word", "proved", "errors"]
    header += ["`budget=1`: µs", "errors", "`ldpc`: µs", "errors"]
    return markdown(header, [_row(*case) for case in cases])


def long_reach() -> str:
    """The second table in docs/limits.md."""
    names = "ccsds-ldpc:256,128 ccsds-ldpc:512,256 polar:512,256 polar:1024,512 lte-turbo:128 lte-turbo:1024"
    levels, rows = np.arange(2, 4.1, 0.5), []
    for code in map(cfgcode.load, names.split()):
        cfgcode.decode(code, noisy_words(code, sigma_of(code, 3), 50)[1], budget=10**8)
        rows.append([f"`{code.name}`", *(reach_at(code, ebn0) for ebn0 in levels)])
    return markdown(["code", *(f"{ebn0:g} dB" for ebn0 in levels)], rows)
