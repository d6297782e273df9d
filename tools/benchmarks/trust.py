"""What it costs to know how far to trust an answer, and how well foreign frames are told apart."""

from functools import partial

import numpy as np
from common import markdown, noisy_words, sigma_of

import cfgcode
from benchmarks.timing import micro, seconds

_FRAMES, _MASKS = 2_000, 20
_OWN_MASK = 0x4601


def clipped() -> str:
    code = cfgcode.load("ebch:128,64")
    llrs = noisy_words(code, sigma_of(code, 3), 2_000)[1]
    soft = partial(cfgcode.bit_llrs, code, max_log=True)
    calls = {
        "the best word": (partial(cfgcode.decode, code), 2_000),
        "`clip=8`": (partial(soft, clip=8), 2_000),
        "`clip=12`": (partial(soft, clip=12), 2_000),
        "`clip=8`, `extrinsic`": (partial(soft, clip=8, extrinsic=True), 100),
    }
    times = seconds(*(partial(call, llrs[:count]) for call, count in calls.values()))
    times = np.divide(times, [count for _, count in calls.values()])
    rows = [[work, micro(each), f"{each / times[0]:,.1f}"] for work, each in zip(calls, times)]
    return markdown(["`ebch:128,64` at 3 dB", "µs a word", "× the best word"], rows)


def detect() -> str:
    """The table in docs/radios.md. Foreign frames have random masks."""
    rng, rows = np.random.default_rng(0), []
    for name in ("lte-downlink:144,27,mask={:#x}", "nr-downlink:432,40,rnti={:#x}"):
        code = cfgcode.load(name.format(_OWN_MASK))
        sigma, decoder = sigma_of(code, 4), cfgcode.Decoder(code, budget=10**8)
        masks = _OWN_MASK ^ rng.integers(1, 2**16, _MASKS)
        foreign = [noisy_words(cfgcode.load(name.format(m)), sigma, _FRAMES // _MASKS, m)[1] for m in masks]
        noise = cfgcode.AWGN(sigma).llrs(rng.normal(0, sigma, (_FRAMES, code.length)))
        rows.append([f"`{code.name}`"])
        for llrs in (noisy_words(code, sigma, _FRAMES)[1], np.vstack(foreign), noise):
            rows[-1].append(f"{100 * (decoder.decode(llrs, detect=True).evidence > 0).mean():.4g}%")
    return markdown([f"{_FRAMES:,} frames of each kind", "our own", "another mask", "pure noise"], rows)
