"""Proving minimum distances, and counting the lightest words."""

import time
from pathlib import Path

from common import markdown

import cfgcode

NAMES = ("ccsds-ldpc:128,64", "pac:128,64", "rm:3,7", "ft8", "quasi-cyclic", "bch:255,239")
_BUDGET = 10**13


def distances(*generators: str) -> str:
    """One run each, in processor time. `generators` are files of further codes."""
    cfgcode.info(cfgcode.load("ft8"))  # loads the kernels
    rows = []
    for name, matrix in [*((name, None) for name in NAMES), *((path, "generator") for path in generators)]:
        code, start = cfgcode.load(name, matrix=matrix), time.process_time()
        facts = cfgcode.info(code, budget=_BUDGET)
        seconds = f"{time.process_time() - start:.2f}"
        distance = facts.distance or "{} to {}".format(*facts.distance_bounds)
        rows.append(
            [f"`{Path(name).name}`", code.length, code.dimension, distance, facts.neighbours, seconds]
        )
    return markdown(["code", "n", "k", "distance", "lightest words", "seconds"], rows)
