"""The figures in docs/performance.md: `python tools/benchmark.py [SECTION ...]`, with the extra `peers`.

Times are medians of three or more, on one thread unless said. What is compared takes turns in one run.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from common import markdown, noisy_words

import cfgcode

K7 = "conv:171,133,bits=1000"


def seconds(*calls: Callable[[], object], rounds: int = 3, summary: Any = np.median) -> list[float]:
    """The median time of each call, after a first run that compiles and plans."""
    times = np.empty((rounds + 1, len(calls)))
    rng = np.random.default_rng(0)
    for row in times:
        for index in rng.permutation(len(calls)):  # or one would always pay for another's use of the cache
            start = time.perf_counter()
            calls[index]()
            row[index] = time.perf_counter() - start
    return list(summary(times[1:], axis=0))


def micro(time: float) -> str:
    return f"{time * 1e6:,.0f}" if time > 1e-4 else f"{time * 1e6:.3g}"


def processes(count: int) -> ProcessPoolExecutor:
    return ProcessPoolExecutor(count, multiprocessing.get_context("spawn"))


def afresh(function: Callable[..., Any], *arguments: object) -> Any:
    """A call in a process of its own, whose peak memory is then its own."""
    with processes(1) as pool:
        return pool.submit(function, *arguments).result()


def peak_megabytes() -> int:
    """Of this process, on Linux. `getrusage` would count its parent's too."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) // 1000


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


def _search_row(name: str, sigma: float, count: int, posterior: bool = False) -> list[object]:
    code = cfgcode.load(name)
    llrs, decode = noisy_words(code, sigma, count)[1], partial(cfgcode.decode, code, posterior=posterior)
    (batch,), proved = seconds(partial(decode, llrs)), decode(llrs).exact.mean()
    alone = [seconds(partial(decode, word), rounds=1)[0] for word in llrs[:500]]
    times = map(micro, (batch / count, np.mean(alone), np.percentile(alone, 99)))
    return [
        name + " with posterior" * posterior,
        sigma,
        f"{count:,}",
        *times,
        f"{proved:.0%}",
        peak_megabytes(),
    ]


def search() -> str:
    cases = [
        ("rm:2,6", 1.0, 40_000),
        ("rm:2,7", 1.0, 5_000),
        ("rm:3,7", 0.8, 2_000),
        ("rm:3,7", 1.0, 500),
        ("rm:3,7", 0.8, 32, True),
        ("rm:4,8,thin=10", 0.8, 2_000),
        ("rm:4,8,thin=10", 1.0, 500),
        ("rm:6,10,thin=8", 0.8, 1_024),
        ("rm:6,10,thin=8", 1.0, 1_024),
        ("rm:3,8", 0.9, 500),
        ("rm:4,8", 0.62, 500),
        ("rm:3,7,twist=cyclic", 0.8, 500),
        ("rm:3,7,twist=cyclic", 1.0, 500),
        ("rm:3,8,twist=cyclic", 0.9, 200),
        ("rm:4,8,twist=cyclic", 0.62, 500),
        ("golay:24", 0.8, 200_000),
        ("bch:63,45", 0.6, 2_000),
        ("ebch:64,36", 0.75, 256),
        (K7, 0.7, 2_000),
    ]
    header = ["code", "σ", "batch", "µs a word", "alone: mean", "alone: 99%", "proved", "peak MB"]
    return markdown(header, [afresh(_search_row, *case) for case in cases])


def _auto_ratio(code: cfgcode.Grammar, sigma: float, words: int) -> float:
    """Over several batches where they are small, as some words are far harder than others."""
    batches = noisy_words(code, sigma, max(words, min(32 * words, 128)))[1].reshape(-1, words, code.length)

    def decode(method: str) -> None:
        for batch in batches:
            cfgcode.decode(code, batch, method=method)

    methods = (partial(decode, method) for method in ("auto", "cky", "search"))
    chosen, *others = seconds(*methods, rounds=15, summary=np.min)  # medians of equal work differ by a half
    return chosen / min(others)


def auto() -> str:
    batches = {
        "rm:2,5": 50_000,
        "rm:2,6": 10_000,
        "rm:2,7": 512,
        "rm:2,7,twist=cyclic": 512,
        "rm:4,8,thin=10": 256,
        "rm:6,10,thin=8": 512,
        "bch:63,45": 1_000,
        "ebch:64,36": 128,
        K7: 1_000,
    }
    small, rows = list(product((32, 8, 1), (0.7, 1.0))), []
    for name, count in batches.items():
        code, cases = cfgcode.load(name), [*product([count], (0.5, 1.0, 2.0)), *small]
        rows.append([name, *(f"{_auto_ratio(code, sigma, words):.2f}" for words, sigma in cases)])
    return markdown(
        ["code", *(f"{words}, σ {sigma:g}" for words, sigma in [*product(["many"], (0.5, 1, 2)), *small])],
        rows,
    )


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


def _parse_seconds(threads: int = 1) -> float:
    code = cfgcode.load("rm:2,6")
    llrs = noisy_words(code, 1.0, 100_000)[1]
    return seconds(partial(cfgcode.decode, code, llrs, method="cky", threads=threads), rounds=1)[0]


def _simulation_rate(frames: int, workers: int = 1) -> tuple[float, int]:
    """Frames a second once under way, and the peak memory."""
    marks = []
    cfgcode.simulate(
        "rm:2,7",
        channel="awgn:sigma=1",
        errors=None,
        frames=frames,
        workers=workers,
        progress=lambda points: marks.append((points[0].frames, time.perf_counter())),
    )
    done, elapsed = np.subtract(marks[-1], marks[len(marks) // 3])
    return done / elapsed, peak_megabytes()


def _decoding_rate() -> float:
    code = cfgcode.load("rm:2,7")
    return 40_000 / seconds(partial(cfgcode.decode, code, noisy_words(code, 1.0, 40_000)[1]), rounds=1)[0]


def scaling() -> str:
    def trial(pool: ProcessPoolExecutor) -> list[float]:
        alone, threaded, apart = _parse_seconds(), _parse_seconds(2), list(pool.map(_parse_seconds, [1, 1]))
        decoding, (simulating, _) = _decoding_rate(), _simulation_rate(80_000)
        separate = sum(rate for rate, _ in pool.map(_simulation_rate, [200_000] * 2))
        together = _simulation_rate(400_000, 2)[0]
        return [
            sum(alone / each for each in apart),
            alone / threaded,
            simulating / decoding,
            together / separate,
        ]

    with processes(2) as pool:
        ratios = np.median([trial(pool) for _ in range(15)], axis=0)  # short turns, as speed drifts
    names = [
        "RM(2,6) full parse: two processes over one",
        "RM(2,6) full parse: two threads over one",
        "RM(2,7): simulation's throughput over the decoder's",
        "RM(2,7): two workers over two separate runs together",
    ]
    rows = [[name, f"{ratio:.2f}"] for name, ratio in zip(names, ratios)]
    peaks = (afresh(_simulation_rate, frames)[1] for frames in (200_000, 2_000_000))
    return markdown(
        ["measure", "figure"],
        [*rows, ["peak MB for 0.2 and 2 million frames", " and ".join(map(str, peaks))]],
    )


def _million_bits() -> str:
    code = cfgcode.load("conv:171,133,bits=1000000")
    llrs = noisy_words(code, 0.7, 1)[1]
    start = time.perf_counter()
    cfgcode.decode(code, llrs)
    first = time.perf_counter() - start
    return f"{first:.1f}, then {seconds(partial(cfgcode.decode, code, llrs))[0]:.1f}; {peak_megabytes():,} MB"


def start() -> str:
    with tempfile.TemporaryDirectory() as cache:

        def run(arguments: str) -> None:
            command, env = (
                [sys.executable, "-m", "cfgcode", *arguments.split()],
                os.environ | {"NUMBA_CACHE_DIR": cache},
            )
            subprocess.run(command, input=b"0.5 " * 64, capture_output=True, check=True, env=env)

        began = time.perf_counter()
        run("decode rm:2,6")
        rows = [["the first `cfgcode decode rm:2,6` ever", f"{time.perf_counter() - began:.1f}"]]
        for arguments in ("decode rm:2,6", "info rm:2,6", "--help"):
            rows.append([f"`cfgcode {arguments}`", f"{seconds(partial(run, arguments))[0]:.2f}"])
    chain = "".join(f"S{i} -> 0 S{i + 1} | 1 S{i + 1}\n" for i in range(100_000)) + "S100000 -> 0"
    loads = seconds(partial(cfgcode.load, "ebch:128,64"), partial(cfgcode.from_text, chain), rounds=1)
    rows += zip(
        ["compiling `ebch:128,64`", "loading a chain of 100,000 rules"], (f"{each:.1f}" for each in loads)
    )
    return markdown(
        ["work", "seconds"], [*rows, ["decoding a K=7 frame of a million bits", afresh(_million_bits)]]
    )


SECTIONS = {section.__name__: section for section in (search, peers, parse, auto, soft, scaling, start)}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"unknown sections {sorted(unknown)}; there are {', '.join(SECTIONS)}")
    for chosen in sys.argv[1:] or SECTIONS:
        print(f"## {chosen}\n\n{SECTIONS[chosen]()}", flush=True)
