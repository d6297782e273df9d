"""Ordered-statistics decoding on another decoder's beliefs: they choose the pivots, and the LLRs the word."""

import math

from cfgcode.arrays import Bits, Floats
from cfgcode.kernels.compiling import kernel
from cfgcode.kernels.vectors import move
from cfgcode.search.punctured.candidates import fill_list, offer
from cfgcode.search.punctured.pivots import choose_pivots, list_bits
from cfgcode.search.punctured.words import read
from cfgcode.search.punctured.workspace import workspace_at

_PAIRED = 64  # the least believed free bits, which are also flipped in pairs


@kernel
def reprocess(address: int, beliefs: Floats, llrs: Floats, codeword: Bits) -> None:
    """Find the cheapest codeword that differs from the beliefs in at most two free bits. LLRs are finite."""
    work = workspace_at(address)
    read(work, beliefs, 0)
    for bit in range(work.length):
        work.weights[bit] = work.reliabilities[bit]
        work.reliabilities[bit] = -llrs[bit] if work.hard[bit] else llrs[bit]
    work.reweighted, work.spacing = 1, 0.0
    choose_pivots(work, work.weights)
    list_bits(work, math.inf)
    fill_list(work)
    for heavier in range(work.frees):
        work.pattern[0] = work.free_slots[heavier]
        offer(work, 1)
        for lighter in range(heavier if heavier < _PAIRED else 0):
            work.pattern[1] = work.free_slots[lighter]
            offer(work, 2)
    move(codeword, 0, work.words, work.shelves[0] * work.padded, work.length)
