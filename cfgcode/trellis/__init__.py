"""Viterbi's algorithm: the full parse of a convolutional code, without the chart.

Every step of a shift register has the same *butterflies*: states 2j and 2j + 1 both go on to j or j + half.
So a vector can hold the costs of many states of one frame, as well as of one state of many frames. Only one
step's costs are kept, and one bit for each state and step says which way was better.

Take one bit of memory, with each input sent as (input, input ⊕ previous), and the LLRs −3, −1 and then 1, −2
for the tail. From the end: the tail costs 2 from state 0, as it sends 00, and 0 from state 1, which sends 01.
At the start, input 0 sends 00 and costs 4 + 2. Input 1 sends 11 and costs 0 + 0, so the message is 1.

It is exact as the full parse is, being the same recurrence. Costs are float64; but where a frame's LLRs are
small multiples of one unit, as radios give, they are 16-bit integers with nothing rounded.

    method      the tables of a register, and puncturing
    viterbi     the kernel
"""
