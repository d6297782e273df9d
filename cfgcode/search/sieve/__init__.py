"""The sieve, for a code with a CRC inside another: coarse in the CRC.

The coarse grammar is the *inner* code, which derives every codeword and 2^r times as many words besides. Its
chart is filled once. A *round* then walks every inner word that costs at most so much more than the best,
and keeps the cheapest that passes the CRC's checks. Rounds go further and further until one finds any.

Take the inner code {000, 011, 101, 110}, the check that the first bit is 0, and the LLRs −3, −2, 1. The best
inner word is 110, at no cost, and it fails. A round up to 3 meets 101 too, at a cost of 3, and that fails.
A round up to 6 meets 011 at 4 and 000 at 5. Both pass, so 011 is proved.

It is exact because a round misses no word under its limit: the chart gives the least cost of finishing each
partial derivation, so the walk leaves out just those that cannot stay under it.

    method      the checks, and the rounds
    walk        one round
"""
