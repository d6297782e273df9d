"""The two studies in the guides, with their plots: `python tools/studies.py`, with the extra `peers`."""

import attrs
import numpy as np
from common import DOCS, markdown
from ldpc import BpDecoder

import cfgcode
from cfgcode.arrays import Bits, Floats

# The (49,24) array LDPC code: 4 by 7 circulants of size 7, block (i, j) shifted by i j.
CHECKS = np.block([[np.roll(np.eye(7, dtype=np.uint8), i * j, 1) for j in range(7)] for i in range(4)])


def belief_propagation(llrs: Floats) -> Bits:
    decoder = BpDecoder(CHECKS, error_rate=0.1, max_iter=50, bp_method="product_sum")
    words = (llrs < 0).astype(np.uint8)
    for word, own in zip(words, llrs):
        decoder.update_channel_probs(1 / (1 + np.exp(np.abs(own))))
        word ^= decoder.decode(CHECKS @ word % 2).astype(np.uint8)
    return words


def iterative_against_exact() -> str:
    code = attrs.evolve(cfgcode.from_parity_check(CHECKS), name="array LDPC (49,24)")
    points = cfgcode.simulate(code, np.arange(0, 4.5, 0.5), errors=200, decoders=[belief_propagation, "hard"])
    cfgcode.plot(points, DOCS / "images/iterative.png")
    rows = [
        [ml.ebn0, *(f"{each.fer:.2e}" for each in (ml, bp, hard)), f"{bp.gap_db:.2f}", f"{hard.gap_db:.2f}"]
        for ml, bp, hard in zip(points[0::3], points[1::3], points[2::3])
        if ml.ebn0 in (2, 3, 4)
    ]
    return markdown(["Eb/N0", "FER, exact", "FER, BP", "FER, hard", "BP's gap, dB", "hard's gap, dB"], rows)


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
