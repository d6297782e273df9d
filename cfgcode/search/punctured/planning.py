"""What a round will cost, known before it is paid.

If N patterns of the kept bits cost less than the threshold, a chart of 2^width states leaves about
N / 2^width of them to visit. A histogram of the patterns' costs gives N for every threshold at once.

Work is counted in operations, of which a core does about 64 in a nanosecond. A step that waits for memory
counts as the operations that would have fitted in the wait. The figures were fitted to (128,64) codes on
an Intel Xeon; being off by a factor of two costs about 6% of the time.
"""

import numpy as np

from cfgcode.kernels.compiling import helper, inlined
from cfgcode.kernels.target import VECTOR_BYTES
from cfgcode.kernels.vectors import bit_count, bits_of, full, load, store, where
from cfgcode.search.punctured.workspace import BINS, Workspace

STEPS = 3  # free bits in one pass over a row of the chart
NARROWEST = VECTOR_BYTES.bit_length() - 1 + STEPS  # a pass takes 2^STEPS vectors at a time
_WIDEST = 28

VISIT = 400  # of one pattern in the descent, but for its scans
_VISITS = 3.0  # patterns visited for each one that is a coarse derivation
_CHARTED = 0.6  # the usual share of the free bits that get a chart
_PASS = 1000  # the fixed cost of one
_SUMMED = 12  # how many times a chart of sums costs more than one of bytes


_ZOOM, _ZOOMS = 4.0, 21


@inlined
def arranging_cost(length: int, dimension: int, checks: int) -> float:
    """Of sorting the bits and choosing the pivots."""
    return 300.0 * length + dimension * checks / length * (1200 + dimension * checks / 10)


@inlined
def steps_per_row(width: int) -> int:
    """A row over more bits still gives lower bounds, so a wide chart keeps fewer."""
    return STEPS * (1 + (width > 15) + (width > 17))


@inlined
def pass_cost(width: int) -> float:
    return _PASS + (1 << width) * (2.0 if width <= 16 else 2.5 if width <= 20 else 6.0)


@inlined
def scan_cost(width: int) -> float:
    """Of looking up 16 free bits in the chart."""
    return 400.0 if width <= 16 else 700.0 if width <= 18 else 1500.0 if width <= 21 else 5000.0


@inlined
def _add_bit(work: Workspace, added: int, weight: float, span: float) -> None:
    """Each histogram follows a stretch of zeros, so a load that starts early shifts it.

    Rounding is dithered, or the equal weights of hard decisions would all err the same way.
    """
    shift, start = int(min(weight / span, 1.0) * BINS + (added * 5 % 8 + 0.5) / 8), (2 * added + 1) * BINS
    counts = load(work.histograms, start, BINS) + load(work.histograms, start - shift, BINS)
    store(work.histograms, start + 2 * BINS, counts)


@helper
def plan(work: Workspace, span: float, side: int) -> float:
    """For the thresholds span × (bin + 1) / BINS, find the best width and its work. Returns the last bin's.

    Histogram i counts the patterns under each threshold of the i heaviest free bits, and then of pivots too.
    """
    frees = work.frees
    store(work.histograms, BINS, full(1, np.float32, BINS))
    for added in range(frees):
        _add_bit(work, added, work.free_weights[frees - 1 - added], span)
    summing = _SUMMED * frees / STEPS if work.tilt else 0.0
    efforts = load(work.histograms, (2 * frees + 1) * BINS, BINS) * VISIT + summing * pass_cost(NARROWEST)
    widths, added = full(NARROWEST, np.int32, BINS), frees
    for width in range(1, max(NARROWEST, min(work.checks, _WIDEST)) + 1):
        if width <= work.checks:
            _add_bit(work, added, work.pivot_weights[width - 1], span)
            added += 1
        if width < NARROWEST:
            continue
        filling = (1 + _CHARTED * frees / STEPS + summing) * pass_cost(width)
        rows = 8.0 if work.tilt else 2 + _CHARTED * frees / steps_per_row(width)
        if not bits_of(efforts > filling) or (width > NARROWEST and rows * (1 << width) > work.chart_bytes):
            break
        each = _VISITS * (VISIT + (1 + frees / 64) * scan_cost(width)) / (1 << min(width, work.checks))
        own = load(work.histograms, (2 * added + 1) * BINS, BINS) * each + filling
        efforts, widths = min(efforts, own), where(own < efforts, width, widths)
    store(work.efforts, side * BINS, efforts)
    store(work.widths, side * BINS, widths)
    work.operations += 300 * added
    return float(work.efforts[side * BINS + BINS - 1])


@inlined
def bins_within(work: Workspace, allowance: float) -> int:
    """How many of side 0's thresholds can be reached."""
    return int(bit_count(bits_of(load(work.efforts, 0, BINS) <= allowance)))


@helper
def affordable_span(work: Workspace, span: float, least: float, allowance: float) -> float:
    """Given a plan on `span`, plan on ever smaller ones above `least` while `allowance` reaches few bins."""
    for _ in range(_ZOOMS):
        if bins_within(work, allowance) >= BINS / _ZOOM or span / _ZOOM <= least:
            break
        span /= _ZOOM
        plan(work, span, 0)
    return span


@helper
def rows_to_fill(work: Workspace, width: int, bins: int) -> int:
    """How many rows follow the first. Few patterns of the heaviest bits are cheap, so those need none."""
    every, rows, least = steps_per_row(width), 0, np.inf
    for count in range(min(-(-work.frees // every), (work.chart_bytes >> width) - 1) + 1):
        above = max(work.frees - count * every - 1, 0)
        patterns = work.histograms[(2 * above + 1) * BINS + bins - 1]
        visit = VISIT + (1 + count * every // 16) * scan_cost(width)
        effort = count * every // STEPS * pass_cost(width) + patterns * visit
        if effort < least:
            rows, least = count, effort
    return rows
