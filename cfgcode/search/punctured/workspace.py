"""All that the search holds while it works on one word.

A check is a *row* of the tableau, and belongs to one pivot. A free bit is a *slot*: a column, which says
what pivots flip with it. Rows and slots together are *places*, rows first. Columns are stored in *planes*
of 32 rows. A bit's *rank* is its position when bits are sorted by weight, lightest first.
"""

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Floats
from cfgcode.kernels.structs import Struct, opener
from cfgcode.kernels.vectors import LANES

Int32s = NDArray[np.int32]
Float32s = NDArray[np.float32]

PLANE = 32
BINS = 32  # of a histogram of costs


class Workspace(Struct):
    # The code.
    length: int
    dimension: int
    checks: int
    distance: int  # no more than the minimum distance
    padded: int  # the length, in whole planes
    planes: int  # of the checks
    message_planes: int
    slots: int  # in a plane of the tableau; the one after the free bits holds the syndrome
    products: Int32s  # [plane, bit]: what a bit adds to the syndrome, and in later planes to the message
    product_offsets: Int32s
    first_tableau: Int32s  # [plane, slot]
    first_places: Int32s  # of each bit

    # The word.
    has_start: int  # 1 if each word comes with a codeword to beat
    guessed: int  # 1 if that is so good that no better is sought where a proof is far out of reach
    start: Bits
    hard: Bits
    reliabilities: Floats
    weights: Floats  # what each bit costs in the coarse grammar, where that is not its reliability
    syndrome: Int32s  # in the first tableau

    # The pivots and the free bits; see `pivots`.
    order: Int32s  # the bit of each rank
    sorted_weights: Floats
    places: Int32s  # of each rank
    ranks: Int32s  # of each place
    flip_costs: Floats  # the reliability of each place
    tableau: Int32s
    reweighted: int  # 1 if the weights are not the reliabilities
    frees: int  # how many are light enough to matter
    free_slots: Int32s  # lightest first
    free_weights: Floats
    pivot_rows: Int32s  # heaviest first
    pivot_weights: Floats
    moves: Int32s  # what each free bit adds to the state; the start state follows
    has_moves: int

    # The best codewords so far; see `candidates`.
    wanted: int
    costs: Floats  # in rising order
    shelves: Int32s  # the row of `words` that holds each
    words: Bits
    message: Bits
    pattern: Int32s  # the slots of a candidate
    flipped: Int32s  # and its pivots
    spacing: float  # all costs are multiples of this; 0 if that is not known
    margin: float  # no codeword is wanted that costs so much more than the best
    goal: float  # a codeword must cost less than this to be wanted
    floor: float  # every codeword that costs less than this has been met

    # The plan; see `planning`.
    histograms: Float32s  # [bit added, 2 * BINS]
    efforts: Float32s  # [side, bin]
    widths: Int32s  # [side, bin]
    operations: float
    rounds: int
    budget: float
    needed: float  # the operations that a proof would take

    # The chart and the descent.
    chart: Bits
    chart_bytes: int
    prices: Int32s  # the free weights, in units of the chart with a binary fraction
    pivot_prices: Bits
    lookups: Int32s  # for each free bit, its row's start plus its move
    stack_size: int
    stack_bits: Int32s
    stack_parents: Int32s
    stack_states: Int32s
    stack_costs: Int32s
    frames: Int32s  # [depth, 2]
    hits: Int32s  # [hit, 3]

    # The sums behind `posterior_bounds`; see `sums`.
    tilt: float  # 0 unless sums are wanted
    coarse_sum: float
    coarse_lost: float  # what rounding has taken from that sum
    true_sum: float

    def allocate(self, wanted: int, chart_bytes: int) -> None:
        """Make the arrays that change, once those of the code are set."""
        frees = self.dimension + 2 * LANES
        self.stack_size = 64 * frees + 2**13
        sizes = {
            "ranks flip_costs": PLANE * self.planes + self.slots,
            "tableau": self.planes * self.slots,
            "histograms": (frees + PLANE) * 2 * BINS,
            "stack_bits stack_parents stack_states stack_costs hits": self.stack_size + LANES,
            "frames": 2 * frees,
            "costs shelves": wanted + 1,
            "words": (wanted + 1) * self.padded,
            "chart": chart_bytes + 4,
        }
        by_name = {name: size for names, size in sizes.items() for name in names.split()}
        self.fill_with_zeros(lambda name: by_name.get(name, self.padded + 2 * BINS))
        self.wanted, self.chart_bytes, self.margin = wanted, chart_bytes, np.inf


workspace_at = opener(Workspace)
