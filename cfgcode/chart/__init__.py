"""The full parse: the Cocke–Kasami–Younger algorithm on a fixed tree (thesis chapter 3).

The *chart* holds a value for every state of every node: the least cost of the words that the state derives.
A leaf's costs come from the channel. Any other state takes the best, over its productions, of the sum of
its two children's values. The root's value is the best codeword's cost, and the choices are found again on
the way down.

Take E → EE | OO over E → 00 | 11 and O → 01 | 10, with the LLRs 2, −1, 3, 4. Going against an LLR costs its
size. On the left E costs 1 and O costs 0; on the right E costs 0 and O costs 3. So EE costs 1 and OO costs 3,
and the best word is 0000.

It is exact because a word's cost is the sum of its halves' costs, so the best word of a state is made of
best words of its children. With sums and products in place of minima and sums, the same recurrence gives
posteriors and bit LLRs.

    full, screening      the methods: in float64, and in 16-bit integers with a proof
    sums, posterior      totals and marginals; `transform` sums long convolutions faster
    lists                the k best, and samples
    edits                the nearest codeword to a word of any length
    lowering, program    a grammar as flat arrays
    sweep                the recurrence, once for every semiring
    running              sizing a chart and calling the kernels
"""
