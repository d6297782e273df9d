"""The first codeword, by belief propagation. On trellises that is turbo decoding."""

import math

import numpy as np

from cfgcode.arrays import Flags
from cfgcode.kernels.compiling import helper, kernel
from cfgcode.kernels.scalars import either
from cfgcode.kernels.vectors import bit_count, converted, load, store
from cfgcode.search.priced.beliefs import min_sum, sum_product
from cfgcode.search.priced.checks import passing_lanes
from cfgcode.search.priced.lanes import busy_lanes, clear, free_lanes, offer
from cfgcode.search.priced.trellises import sweep_trellises
from cfgcode.search.priced.workspace import DEAREST, IDLE, TYPICAL, WIDTH, Workspace, workspace_at


@helper
def _typical_size(work: Workspace, word: int) -> float:
    """The mean size of a word's LLRs, leaving out erasures and any that dwarf the rest."""
    limit = mean = math.inf
    for _ in range(8):
        total, count, greatest = 0.0, 0, 0.0
        for index in range(word * work.length, (word + 1) * work.length):
            size = either(abs(work.llrs[index]) < limit, abs(work.llrs[index]), 0.0)
            total, count, greatest = total + size, count + (size > 0), max(greatest, size)
        mean = total / max(count, 1)
        if greatest <= 5 * mean:
            break
        limit = 2 * mean
    return mean if 0 < mean < math.inf else 1.0


@helper
def _load(work: Workspace, lane: int, word: int, noise: float) -> None:
    """`noise` is the most that is added to an LLR, as a share of a typical one."""
    work.words[lane], work.ages[lane] = word, 0
    scale = TYPICAL / max(_typical_size(work, word), 1e-300)
    random, length = work.sweeps[word] + lane, work.length
    for bit in range(length):
        value = work.llrs[word * length + bit] * either(work.offset[bit] != 0, -scale, scale)
        if noise:
            random = random * 6364136223846793005 + 1442695040888963407
            value += noise * TYPICAL / 2**15 * (random >> 48)
        work.reduced[bit * WIDTH + lane] = int(max(min(value, DEAREST), -DEAREST))
    for bit in range(work.length, work.bits):
        work.reduced[bit * WIDTH + lane] = 0


@kernel
def guess(address: int, sweeps: int, settled: Flags) -> None:
    """Each word gets a lane, until its beliefs have `settled` on a codeword or so many sweeps have passed."""
    work, waiting = workspace_at(address), len(settled)
    while True:
        fresh = 0
        for lane in range(WIDTH):
            if work.words[lane] == IDLE and waiting:
                waiting, fresh = waiting - 1, fresh | 1 << lane
                _load(work, lane, waiting, 0.0)
        clear(work.prices, work.edges, fresh)
        busy = busy_lanes(work)
        if not busy:
            return
        min_sum(work)
        sweep_trellises(work, True)
        found = passing_lanes(work, busy)
        for lane in range(WIDTH):
            word, work.ages[lane] = work.words[lane], work.ages[lane] + 1
            if found >> lane & 1:
                offer(work, lane, work.offset, 0)
                settled[word] = True
            if word != IDLE and (found >> lane & 1 or work.ages[lane] == sweeps):
                work.sweeps[word] += work.ages[lane]
                work.words[lane] = IDLE


@kernel
def guess_again(address: int, word: int, sweeps: int, noise: float) -> int:
    """Try one word in all lanes, each with more noise of its own. Returns how many settled.

    Their beliefs swing to and fro, so they are summed over the sweeps, for ordered statistics.
    """
    work = workspace_at(address)
    typical = min(max(_typical_size(work, word), 1.0), 32.0)
    for lane in range(WIDTH):
        _load(work, lane, word, noise * lane / WIDTH)
        # Some lanes allow for values that are not true LLRs, but on some other scale.
        work.ones[lane] = int(TYPICAL / (typical if lane % 4 < 3 else 3 + lane // 4 % 4))
    clear(work.prices, work.edges, -1)
    unsettled = busy_lanes(work)
    for sweep in range(sweeps):
        sum_product(work)
        sweep_trellises(work, True)
        work.sweeps[word] += WIDTH
        for row in range(0, work.length * WIDTH, WIDTH):
            beliefs = converted(load(work.reduced, row, WIDTH), np.float32)
            store(work.beliefs, row, beliefs + load(work.beliefs, row, WIDTH) if sweep else beliefs)
        found = passing_lanes(work, unsettled)
        for lane in range(WIDTH):
            if found >> lane & 1:
                offer(work, lane, work.offset, 0)
        unsettled ^= found
        if found:  # other lanes may soon settle on a better one
            sweeps = min(sweeps, 2 * sweep + 4)
        if sweep >= sweeps or 2 * bit_count(unsettled) <= WIDTH:
            break
    free_lanes(work, -1)
    return int(WIDTH - bit_count(unsettled))
