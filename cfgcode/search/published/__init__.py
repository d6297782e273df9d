"""The coarse-to-fine algorithm as published (thesis 4.3), step for step. It is written to be read.

The states of each node are grouped into *super-states*, at first one. The coarse grammar has a production
wherever any members have one. Parse it, halve the super-states of the best derivation, and parse again.
When the best derivation is all single states, it is the answer.

Take S → 00 | 11 with the LLRs 2 and −1. At first each bit is the super-state {0, 1}, which costs 0, and so
does S. Both are halved. Then 00 costs 1 and 11 costs 2, and 00 is all single states.

It is exact because every derivation lies within a coarse one that costs no more. A real derivation that is
best among the coarse is therefore best among the real.

    method                   the loop
    partitions               what it asks of a set of super-states
    closed_form, refinement  those of Proposition 4.2.1
    general                  any others, with productions `listed` or `computed`, split by a `hierarchy`
"""
