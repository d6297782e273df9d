"""Beside another library, and soft outputs."""

from functools import partial
from typing import Any

import numpy as np
from common import markdown, noisy_words

import cfgcode
from benchmarks.timing import K7, micro, seconds


def _komm_k7() -> Any:
    import komm

    return komm.TerminatedConvolutionalCode(
        komm.ConvolutionalCode([[0o117, 0o155]]), 1000, "zero-termination"
    )


def peers() -> str:
    import komm

    rows = []
    for name, sigma, count, shared in [
        ("rm:2,5", 0.8, 100_000, 500),
        ("golay:24", 0.8, 100_000, 5_000),
        (K7, 0.7, 2_000, 100),
    ]:
        code = cfgcode.load(name)
        llrs = noisy_words(code, sigma, count)[1]
        if name == K7:
            peer = komm.ViterbiDecoder(_komm_k7(), input_type="soft")
        else:
            block = komm.BlockCode(generator_matrix=code.encode(np.eye(code.dimension)).astype(int))
            peer = komm.ExhaustiveCodewordDecoder(block, input_type="soft")
        ours, theirs = seconds(partial(cfgcode.decode, code, llrs), partial(peer.decode, llrs[:shared]))
        same = (peer.decode(llrs[:shared]) == cfgcode.decode(code, llrs[:shared]).message).all(axis=1).mean()
        ours, theirs = ours / count, theirs / shared
        rows.append(
            [name, type(peer).__name__, micro(ours), micro(theirs), f"{theirs / ours:,.0f}", f"{same:.0%}"]
        )
    return markdown(["code", "komm's decoder", "our µs", "komm's µs", "ratio", "same answer"], rows)


def soft() -> str:
    import komm

    rows = []
    for name, sigma, count in [(K7, 0.7, 512), ("rm:2,6", 1.0, 8_192)]:
        code = cfgcode.load(name)
        sent, llrs = noisy_words(code, sigma, count)
        full = partial(cfgcode.decode, code, method="cky")
        calls = {
            "full parse": partial(full, llrs),
            "code-bit LLRs": partial(cfgcode.bit_llrs, code, llrs),
            "message LLRs": partial(cfgcode.bit_llrs, code, llrs, bits="message"),
        }
        if name != K7:
            for channel in map(cfgcode.channel, ["isi:sigma=1,echo=0.5", "burst:enter=0.05,leave=0.3"]):
                calls[f"full parse on {channel.kind}"] = partial(full, channel.transmit(sent, 0), channel)
        times = dict(zip(calls, np.array(seconds(*calls.values())) / count))
        if name == K7:
            times["komm's BCJR"] = seconds(partial(komm.BCJRDecoder(_komm_k7()).decode, llrs[:4]))[0] / 4
        else:
            lists = [partial(cfgcode.k_best, code, llrs[:256], k) for k in (1, 100)]
            times |= zip(["list of 1", "list of 100"], np.array(seconds(*lists)) / 256)
        rows += [
            [name, work, micro(each), f"{each / times['full parse']:,.1f}"] for work, each in times.items()
        ]
    return markdown(["code", "work", "µs a word", "× full parse"], rows)
