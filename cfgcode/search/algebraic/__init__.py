"""Errors-and-erasures decoding of BCH and Reed–Solomon codes: coarse in all but the designed distance d.

A symbol with an LLR of 0 is *erased*. A codeword is *within the radius* of a word with f erased symbols if it
goes against the hard decisions in e others, and 2e + f < d. At most one codeword is, and the textbook decoder
finds it from the syndromes: Berlekamp and Massey's algorithm gives a polynomial whose roots are the locators
of the bad symbols, and Forney's formula gives what to add to each.

A symbol's *weakness* is the least size among its bits' LLRs, which is the least that it costs to change it.
If the codeword found has b bad symbols, any other differs from it in at least d − b of the good ones, and so
costs at least their d − b least weaknesses. If it costs no more than that itself, it is proved. Likewise a
codeword that is not within the radius costs at least the ⌈(d + f) / 2⌉ least weaknesses of all.

Take the code {00000, 11111} and the LLRs −3, 2, 1, 2, 4. The word 00000 has one bad bit and costs 3. The
other must go against four good bits, for 9, so 00000 is proved. With −30 for −3 it is not: the gap is 21.

On hard bits, a BCH codeword within the radius is always proved. So is a Reed–Solomon one if bad symbols are
counted; if flipped bits are, a codeword outside the radius may be nearer.

    method      the method
    symbols     the nearest codeword in symbols
    words       the kernel, over a `workspace`: costs and bounds
    errors      from syndromes to errors
"""
