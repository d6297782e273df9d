"""Two cores, and starting up."""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from common import markdown, noisy_words, sigma_of

import cfgcode
from benchmarks.timing import K7, afresh, peak_megabytes, processes, seconds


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
        ratios = np.median([trial(pool) for _ in range(3)], axis=0)  # short turns, as speed drifts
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
    (later,) = seconds(partial(cfgcode.decode, code, llrs))
    return f"first call {first:.1f}, later {later:.2f}; {peak_megabytes():,} MB"


def _command(arguments: str, cache: str | None = None) -> None:
    env = os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {})
    command = [sys.executable, "-m", "cfgcode", *arguments.split()]
    subprocess.run(command, input=b"-0.5" + b" 2" * 127, capture_output=True, check=True, env=env)


def _first_run(name: str, ebn0: float = 3, hard_channel: str = "") -> list[str]:
    """The seconds to decode one noisy word by the command, with no kernel compiled."""
    code, arguments = cfgcode.load(name), f"{name} --channel {hard_channel}" if hard_channel else name
    word, times = noisy_words(code, sigma_of(code, ebn0), 1)[1], []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as folder:
            np.savetxt(Path(folder, "word.txt"), word < 0 if hard_channel else word, "%g")
            began = time.perf_counter()
            _command(f"decode {arguments} {folder}/word.txt", folder)
            times.append(time.perf_counter() - began)
    return [f"the first `cfgcode decode {arguments}` ever, at {ebn0} dB", f"{np.median(times):.1f}"]


def start() -> str:
    names = ["pocsag", "ebch:128,64", "nr-uplink:128,64", "ft8", "ccsds-ldpc:512,256", "lte-turbo:128"]
    rows = [_first_run(name) for name in [*names, f"{K7}+crc:16,0x1021", "rs:255,223"]]
    rows.append(_first_run("rs:255,223", 6, "hard:symbol=8"))
    with tempfile.TemporaryDirectory() as folder:
        words = noisy_words(cfgcode.pocsag(), 0.5, 10**6)[1]
        np.clip(4 * words, -127, 127).astype(np.int8).tofile(Path(folder, "words.s8"))
        calls = {
            f"`cfgcode {each}`": partial(_command, each)
            for each in ("decode ebch:128,64", "info rm:2,6", "--help")
        }
        calls["a million POCSAG words from a file of bytes, by the command"] = partial(
            _command, f"decode pocsag {folder}/words.s8"
        )
        calls["loading `reed-muller-family:r=3,m=7`"] = partial(cfgcode.load, "reed-muller-family:r=3,m=7")
        calls["loading `varshamov-tenengolts:n=324`, of 100,000 instances"] = partial(
            cfgcode.load, "varshamov-tenengolts:n=324"
        )
        rows += [[work, f"{each:.2f}"] for work, each in zip(calls, seconds(*calls.values()))]
    return markdown(
        ["work", "seconds"], [*rows, ["decoding a K=7 frame of a million bits", afresh(_million_bits)]]
    )
