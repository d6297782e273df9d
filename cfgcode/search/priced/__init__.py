"""The priced search, for a code that is an intersection of small parts: coarse in whether the parts agree.

In the field's words, it is branch and bound on the dual of LP decoding. A part is a parity check or a
trellis, and an *edge* joins a part to one of its bits. The coarse grammar lets each part choose its own word,
and each bit its own value. A bit's cost is shared out: each part pays a *price* on its edge, and the bit
keeps the rest, its *reduced* cost. Whatever the prices, the parts' and the bits' least costs add up to a
lower bound. A *sweep* goes through the parts, and each changes its prices to raise that bound.

Take one check on three bits, and the LLRs −1, 4, 3. With no prices the bits choose 100, and the bound is 0.
Now let the check take the prices −2, 2, 2, which leave the bits 1, 2, 1. Each bit then chooses 0, the check
has no word cheaper than 000, and so the bound is the cost of 000. That word is proved.

Where the bound stalls, the search *splits*: it *holds* an undecided bit at 1, and later at 0, and goes on
from the prices as they are. Each lane of a vector walks its own tree of splits, and an idle lane takes over a
branch.

It is exact because the bound is summed in integers, from the prices alone. Costs are taken relative to the
best codeword known, and rounded so that leaving that word never gets dearer. A codeword that rounding has
made look better is costed in float64, and then ruled out by splitting, as is one that fails a CRC.

    method               the method, over a `workspace`
    graph, sections      the checks and trellises; `sparse` finds checks that were not given
    tables               those, as a workspace holds them
    checks, trellises    one sweep
    guesser              good codewords to start from, by the kernels in `guessing` and `beliefs`
    rounds               how far each word is searched, and when it is given up
    proving              the kernel: `lanes` has the words, `bounding` the bounds, and `branching` the trees
"""
