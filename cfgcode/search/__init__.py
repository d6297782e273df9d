"""Searches, for charts that are too large to fill.

Each uses a *coarse* grammar, which derives every codeword and more words besides, and never overstates a
cost. Its best cost is then a lower bound. The search refines it until a real codeword meets the bound.
Each folder is one way of being coarse.
"""
