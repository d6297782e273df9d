"""Finding every light word of a linear code, without listing the heavy ones.

A *window* is a set of positions that tell all codewords apart. The code punctured to a window is a coarse
form of it, with few checks. Deal the positions into g groups, and let each run of w groups, going round, be a
window. A position lies in w windows, so the weights that a word of weight t has on them add up to wt, and on
some window it has at most wt / g. So it is enough to list, for each window, the punctured code's words up to
that *depth*, and to weigh the codewords that they come from. With w = 1 this is Brouwer and Zimmermann's
algorithm.

For example, a (128,64) code has five windows of about 77 positions, each three groups of five. A word of
weight 16 has at most 9 ones on one of them. A window has 13 checks, so one pattern in 8,192 is a word.

Those are found by a *join*, as in Stern's and Dumer's algorithms. A pattern is cut into its first few
positions, the *head*, and the rest. It is a word just when the two have the same syndrome, so the heads are
filed by their syndromes and each rest looks up its own.

A *probe* is one random window, searched to a small depth. It proves nothing, but soon finds light words.
"""
