"""The methods against each other."""

from functools import partial
from itertools import product

import numpy as np
from common import markdown, noisy_words

import cfgcode
from benchmarks.timing import K7, micro, seconds
from cfgcode import limits
from cfgcode.codes.linear import quickest_tree
from cfgcode.decoding.methods import PARSES, SEARCHES
from cfgcode.method import Method, Task

_BUDGET, _SLOWEST = 10**10, 3e9  # operations for a word, and the foreseen nanoseconds for a batch


def _alone(kind: type[Method], code: cfgcode.Grammar, llrs: np.ndarray) -> float | None:
    """The seconds a word, if the method proves every one by itself."""
    grammar = quickest_tree(code) if kind.needs_tree else code
    method, task = grammar and kind(grammar, limits.MEMORY), Task(len(llrs), _BUDGET, True)
    if not method or not method.applies or method.cost(len(llrs)) * len(llrs) > _SLOWEST:
        return None
    pieces = np.split(llrs, range(method.piece(task), len(llrs), method.piece(task)))
    if any(np.any(method.run(piece, task).gaps) for piece in [llrs[:4], *pieces]):
        return None
    return seconds(lambda: [method.run(piece, task) for piece in pieces])[0] / len(llrs)


def methods() -> str:
    kinds, rows = [kind for kind in (*PARSES, *SEARCHES) if kind.proves], []
    for name, sigma, count in [
        ("rm:2,5", 1.0, 50_000),
        ("rm:2,6", 1.0, 10_000),
        (K7, 0.7, 512),
        ("bch:63,45", 0.6, 1_024),
        (f"{K7}+crc:16,0x1021", 0.7, 256),
        ("ccsds-ldpc:512,256", 0.65, 256),
        ("rm:3,7", 1.0, 256),
        ("rm:3,7,twist=cyclic", 0.8, 128),
    ]:
        code = cfgcode.load(name)
        llrs = noisy_words(code, sigma, count)[1]
        times = [
            *(_alone(kind, code, llrs) for kind in kinds),
            seconds(partial(cfgcode.decode, code, llrs))[0] / count,
        ]
        rows.append([f"`{name}`", sigma, *("–" if each is None else micro(each) for each in times)])
    return markdown(["code", "σ", *(kind.__name__ for kind in kinds), "auto"], rows)


def parse() -> str:
    rows = []
    for name, sigma, count in [
        ("rm:2,5", 0.8, 200_000),
        ("rm:2,6", 1.0, 40_000),
        ("rm:2,7", 1.0, 1_024),
        ("rm:2,7", 1.0, 1),
        ("rm:4,8,thin=10", 0.8, 256),
        ("rm:6,10,thin=8", 0.8, 1_024),
        ("rm:2,6 as a .cfg file", 1.0, 20_000),
    ]:
        code = cfgcode.load(name.split()[0])
        code = cfgcode.from_text(cfgcode.to_text(code)) if " " in name else code
        full = partial(cfgcode.decode, code, noisy_words(code, sigma, count)[1], method="cky")
        best, both = np.array(seconds(full, partial(full, posterior=True))) / count
        rows.append([name, f"{count:,}", micro(best), f"{code.operations / best / 1e9:.1f}", micro(both)])
    return markdown(["code", "batch", "µs a word", "10⁹ operations/s", "µs with posterior"], rows)


def _auto_ratio(code: cfgcode.Grammar, sigma: float, words: int) -> float:
    """Over several batches where they are small, as some words are far harder than others."""
    batches = noisy_words(code, sigma, max(words, 32))[1].reshape(-1, words, code.length)

    def decode(method: str) -> None:
        for batch in batches:
            cfgcode.decode(code, batch, method=method)

    methods = (partial(decode, method) for method in ("auto", "cky", "search"))
    chosen, *others = seconds(*methods, rounds=5, summary=np.min)  # medians of equal work differ by a half
    return chosen / min(others)


def auto() -> str:
    batches = {
        "rm:2,5": 20_000,
        "rm:2,6": 5_000,
        "rm:2,7": 512,
        "rm:2,7,twist=cyclic": 128,
        "rm:4,8,thin=10": 256,
        "rm:6,10,thin=8": 256,
        "bch:63,45": 512,
        K7: 512,
    }
    rows = []
    for name, count in batches.items():
        code, cases = cfgcode.load(name), product((count, 8, 1), (0.7, 1.0))
        rows.append([f"`{name}`", *(f"{_auto_ratio(code, sigma, words):.2f}" for words, sigma in cases)])
    return markdown(
        ["code", *(f"{words}, σ {sigma:g}" for words, sigma in product(("many", 8, 1), (0.7, 1)))], rows
    )
