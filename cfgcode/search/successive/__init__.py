"""Successive-cancellation list decoding of polar codes: coarse in the frozen bits that are still to come.

The bits of u are decided in order. A *path* is a way of deciding those so far, and its *metric* is the least
cost of any word that starts so, with all later bits free. At each free bit every path goes both ways, and
only the cheapest are kept. This is the textbook decoder. It proves nothing, but gives the other searches a
word to beat.

A bit of u is *frozen* if the bits before it fix its value. So a CRC's bits are frozen too, as are a PAC
code's, and every path ends in a codeword.

    method      the code in terms of u
    paths       the kernel
"""
