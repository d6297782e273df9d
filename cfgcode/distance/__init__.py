"""How far apart a code's words are.

The *distance* is the least between two codewords. Those at that distance from a codeword are its nearest
*neighbours*, and their number is given as a mean over all codewords. A *coset* is a linear code plus a fixed
word, perhaps zero; there every word has the same neighbours, and the distance is the least weight of a
nonzero word of the linear code.

A *way* is sure to find an answer, at a cost that is known beforehand: `parsing` works on the grammar,
`listing` goes through all words, and `duality` through those of the dual code. `search` narrows bounds for as
long as it may. `choice` picks among them.
"""
