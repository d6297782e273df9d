"""The search by beams, for the Reed–Muller family: coarse in the bits of states.

A *pass* tells a few more bits of every state apart. It costs the super-states going up the tree, and coming
down keeps only the productions through which some derivation beats the best codeword so far. A node keeps
at most so many, the *beam*. If more qualify, it keeps the cheapest and remembers the least cost dropped.

Say the best codeword so far costs 6, and a node's four super-productions lie on derivations that cost at
least 2, 3, 5 and 9. The last is pruned for good. A beam of two also drops the 5. If the passes then end in a
codeword of cost 4, it is proved. If it costs 5.5, the word is searched again with a wider beam.

It is exact because a super-state never costs more than its members, so nothing pruned or dropped can cost
less than was recorded. It takes one word at a time. That suits a bent code, whose blocks are not cosets and
cannot share a vector, and a thinned one, whose bounds are good only low in the tree.

    method      ever wider beams
    passes      the plan: which bits each pass tells apart
    parse       one beam's passes, over what `forests` holds
"""
