"""The default method, code by code."""

import time
from functools import partial

import numpy as np
from common import markdown, noisy_words, sigma_of

import cfgcode
from benchmarks.timing import K7, afresh, micro, peak_megabytes, seconds

LTE = "conv:133,171,165,bits=40,end=tailbite+crc:16,0x1021"
_COLUMNS = ["batch", "µs a word", "alone: mean", "median", "99%", "proved", "peak MB"]
_REACH_BUDGET = 2 * 10**10


def _row(name: str, noise: float, count: int, in_db: bool = False, posterior: bool = False) -> list[object]:
    code = cfgcode.load(name)
    llrs = noisy_words(code, sigma_of(code, noise) if in_db else noise, count)[1]
    decode = partial(cfgcode.Decoder(code).decode, posterior=posterior)
    (batch,), proved = seconds(partial(decode, llrs)), decode(llrs).exact.mean()
    alone = [seconds(partial(decode, word), rounds=1)[0] for word in llrs[:2000]]
    times = map(micro, (batch / count, np.mean(alone), *np.percentile(alone, [50, 99])))
    label = f"`{name}`" + " with posterior" * posterior
    return [label, noise, f"{count:,}", *times, f"{100 * proved:.5g}%", peak_megabytes()]


def linear() -> str:
    cases = [
        ("bch:63,45", 3, 50_000),
        ("bch:255,239", 5, 20_000),
        ("ebch:128,64", 4, 20_000),
        ("ebch:128,64", 3, 10_000),
        ("ebch:128,64", 2, 3_000),
        ("nr-uplink:128,64", 3, 10_000),
        ("pac:128,64", 3, 10_000),
        ("ccsds-ldpc:128,64", 3, 10_000),
        ("ft8", 3, 2_000),
        (LTE, 3, 10_000),
        (f"{K7}+crc:16,0x1021", 3, 1_000),
        ("pocsag", 5, 100_000),
        ("adsb", 5, 50_000),
    ]
    return markdown(["code", "Eb/N0", *_COLUMNS], [afresh(_row, *case, True) for case in cases])


def structured() -> str:
    cases = [
        ("golay:24", 0.8, 200_000),
        ("rm:2,6", 1.0, 40_000),
        ("rm:2,7", 1.0, 5_000),
        ("rm:3,7", 0.8, 2_000),
        ("rm:3,7", 1.0, 500),
        ("rm:3,7", 0.8, 32, False, True),
        ("rm:4,8,thin=10", 0.8, 2_000),
        ("rm:6,10,thin=8", 0.8, 1_024),
        ("rm:3,8", 0.9, 500),
        ("rm:4,8", 0.62, 500),
        ("rm:3,7,twist=cyclic", 0.8, 500),
        ("rm:3,8,twist=cyclic", 0.9, 200),
        (K7, 0.7, 2_000),
    ]
    return markdown(["code", "σ", *_COLUMNS], [afresh(_row, *case) for case in cases])


def reach_at(code: cfgcode.Grammar, ebn0: float) -> str:
    llrs, start = noisy_words(code, sigma_of(code, ebn0), 200)[1], time.perf_counter()
    proved = cfgcode.decode(code, llrs, budget=_REACH_BUDGET).exact.mean()
    return (
        f"{micro((time.perf_counter() - start) / len(llrs))} µs" if proved > 0.99 else f"{proved:.0%} proved"
    )


def reach() -> str:
    """The table in docs/limits.md."""
    names = "63,30 127,99 127,64 127,36 255,223 255,179 255,131 511,466 1023,983 2047,2003"
    codes, levels = [cfgcode.load(f"bch:{sizes}") for sizes in names.split()], (2, 3, 4, 5, 6)
    for code in codes:
        cfgcode.decode(code, noisy_words(code, 0.3, 200)[1])
    rows = [
        [f"`{code.name}`", code.length - code.dimension, *(reach_at(code, ebn0) for ebn0 in levels)]
        for code in codes
    ]
    return markdown(["code", "n − k", *(f"{ebn0} dB" for ebn0 in levels)], rows)
