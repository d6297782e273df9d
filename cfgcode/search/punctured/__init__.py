"""The punctured search, for any linear code: coarse in the least reliable bits of the received word.

A bit's *reliability* is the size of its LLR, and a codeword costs the reliabilities of the bits where it
goes against the hard decisions. The n − k least reliable independent bits are the *pivots*. Flip any
*pattern* of the other k, the *free* bits, and one set of pivots must flip with it to give a codeword.

The coarse grammar *keeps* a few of the most reliable pivots, and lets the others flip at no cost. It is a
chain, whose state says which kept pivots must flip. Its chart gives a lower bound for every way of going on
from a partial pattern. A *descent* then meets just the patterns whose coarse cost is under a threshold, and
costs each one's codeword in full. When the threshold reaches the best cost found, that codeword is proved.

Take the code {00000, 11100, 00111, 11011} and the LLRs −1, 4, −3, −2, 5. The pivots are bits 0, 2 and 3. With
no free bit flipped all three must flip, at a cost of 6. Keep only bit 2. Flipping bit 1 has the coarse cost
4, as bit 2 then stays; its codeword 11100 also flips bit 3, and costs 6. Flipping bit 4 has the coarse cost
5, and gives 00111 at a cost of 6 too. Both flips together have the coarse cost 12, and are never tried.

It is exact because no coarse cost is more than the real one. The chart is in bytes, rounded down, so its
bounds stay bounds, and every codeword is costed in float64. If N patterns of the free and kept bits lie under
the threshold, the work is about √N, and a histogram gives N beforehand.

    method                 the method, and lists; `form` has a code's tables
    words                  the kernel, over a `workspace`
    rounds                 the search of one word
    pivots, planning       choosing pivots (after `sorting`), and what a round will cost
    filling, descent       the chart, and the walk through it
    candidates             real codewords
    statistics             ordered statistics on another decoder's beliefs
    sums                   bounds on the posterior
"""
