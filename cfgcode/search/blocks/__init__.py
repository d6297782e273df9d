"""The search by blocks, for linear grammars: coarse in the choices near the root.

A *block* is the set of codewords that share some bits of those choices. Its coarse grammar lets the subtrees
disagree about the other bits. Blocks are opened best first, each splitting into smaller ones, until the best
codeword found costs no more than the bound of any block left closed.

Take S → A₀A₀ | A₁A₁ | A₂A₂ | A₃A₃, where the four symbols cost 1, 4, 5, 6 on the left and 3, 0, 2, 7 on the
right. The block {0, 1} has the bound min(1, 4) + min(3, 0) = 1, and the block {2, 3} has 5 + 2 = 7. Opening
the first gives codewords of cost 4, so the second is never opened.

It is exact because a bound is never more than any codeword in its block. Bounds are 16-bit integers, rounded
down, and codewords are costed in float64. All blocks of one size are cosets of each other, so blocks of many
words run through one small grammar together, a lane each.

    method      when it applies, and what it costs
    stages      the plan: which bits to fix, in what order
    rounds      the search itself
    pages       the bounds of blocks not yet opened; `choosing` picks the next
"""
