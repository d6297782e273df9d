"""All that the search holds. A *row* has a 16-bit number for each lane, and is named by its first index."""

import numpy as np
from numpy.typing import NDArray

from cfgcode.arrays import Bits, Floats
from cfgcode.kernels.structs import Struct, opener
from cfgcode.kernels.target import VECTOR_BYTES

Int16s = NDArray[np.int16]
Int32s = NDArray[np.int32]
Int64s = NDArray[np.int64]

WIDTH = VECTOR_BYTES // 2  # lanes in a row

# Costs are whole numbers of a unit that each word has for itself.
TYPICAL = 512  # in a guess, the size of a middling LLR
WORST_FLIP = 1024  # in a proof, the size of the dearest LLR that the best codeword goes against
DEAREST = 8_000  # no bit costs more
SURE = 5_000  # no price is higher, and a check takes any greater size for this
HELD = 20_000  # stands for the reduced cost of a bit that is held

# Within these, a bit's number fits in 16 bits and a bound in 32.
MOST_BITS, MOST_EDGES = 2**15 - 2, 2**17

IDLE = -1  # in place of a lane's word


class Workspace(Struct):
    # The code; see `graph`.
    length: int  # the bits sent, which come before the hidden ones
    bits: int
    offset: Bits  # some codeword
    edges: int  # those of the checks, and then one for each section of each trellis
    edge_bits: Int32s  # the row of each edge's bit
    first_places: Int32s  # of each bit in `bit_edges`, and one more
    bit_edges: Int32s  # the rows of the edges, bit by bit
    checks: int
    tests: int  # the checks, and then all other sums of bits that are 0 in a codeword
    first_terms: Int32s  # of each test, and one more. A check's terms are its edges
    term_bits: Int32s
    trellises: int
    trellis_table: Int32s  # [trellis, 3]: its first depth in `first_states`, its first edge, and its sections
    first_states: Int32s
    links: Int32s  # [state, 4]: the rows of the next states by a 0 and by a 1, and of those before

    # The words.
    llrs: Floats
    best: Bits
    costs: Floats
    floors: Floats  # no codeword costs less
    sweeps: Int64s  # so far
    deadlines: Int64s  # the sweeps at which it is given up
    ceilings: Floats  # only codewords that cost less are looked for
    queue: Int64s  # words that wait for a lane, the next one last
    waiting: int

    # Rows for each bit, edge and state.
    rounded: Int16s  # what it costs to differ from the best codeword there
    unheld: Int16s  # the reduced cost at the last bound
    reduced: Int16s  # the same as sweeps change it, and with holds
    holds: Int16s  # HELD for a bit held at 0, −HELD for one held at 1, and otherwise 0
    levels: Int16s  # the depth of the node that the hold belongs to
    beliefs: NDArray[np.float32]
    prices: Int16s
    onward: Int16s  # in one trellis, the least cost from a state to the end
    backward: Int16s  # and from the start to a state

    # The lanes.
    words: Int32s
    ages: Int32s  # sweeps of belief propagation
    ones: Int16s  # the units in an LLR of 1
    units: Floats  # the cost of one
    totals: Int32s  # of the rounded costs
    targets: Int32s  # a node whose bound reaches this holds nothing of use
    bounds: Int32s
    last_bounds: Int32s
    blurs: Int16s  # a check takes sizes this near for tied; see `checks`
    undecided: Int16s  # the bit to split on, or −1 if all are held
    depths: Int32s
    kept_levels: Int16s  # holds of deeper nodes are to be let go
    margins: Int16s  # bits whose reduced costs are this large are to be held
    splits: Int32s  # [lane, depth]: a bit's row
    stages: Bits  # [lane, depth]; see `branching`


workspace_at = opener(Workspace)
