"""The two studies in the guides, with their plots: `python tools/studies.py`, with the extra `peers`."""

import numpy as np
from common import DOCS, markdown, peer_words

import cfgcode
from cfgcode.arrays import Bits, Floats

CODE = cfgcode.load("ccsds-ldpc:512,256")


def belief_propagation(llrs: Floats) -> Bits:
    return peer_words(CODE, llrs)


def iterative_against_exact() -> str:
    points = cfgcode.simulate(
        CODE,
        np.arange(1.5, 3.1, 0.25),
        errors=100,
        frames=40_000,
        decoders=[belief_propagation],
        budget=10**10,
    )
    cfgcode.plot(points, DOCS / "images/iterative.png")
    rows = [
        [
            ml.ebn0,
            f"{ml.frames:,}",
            f"{bp.fer:.1e}",
            f"{ml.fer:.1e}",
            f"{ml.unproved / ml.frames:.2%}",
            f"{ml.bounds[0]:.1e}",
        ]
        for ml, bp in zip(points[0::2], points[1::2])
    ]
    return markdown(["Eb/N0", "frames", "FER, BP", "FER, cfgcode", "not proved", "sure ML errors"], rows)


def knowing_the_memory() -> str:
    sweep = {"enter": [0.01, 0.02, 0.03, 0.05, 0.07, 0.1]}
    points = cfgcode.simulate("rm:2,6", channel="burst:leave=0.3", sweep=sweep, decoders=["memoryless"])
    cfgcode.plot(points, DOCS / "images/burst.png")
    rows = [
        [ml.channel, f"{ml.fer:.2e}", f"{blind.fer:.2e}"] for ml, blind in zip(points[0::2], points[1::2])
    ]
    return markdown(["channel", "FER, knowing the memory", "FER, ignoring it"], rows)


if __name__ == "__main__":
    print(iterative_against_exact())
    print(knowing_the_memory())
