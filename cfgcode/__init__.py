"""Error-correcting codes as grammars: exact maximum-likelihood decoding by parsing.

What this module and `cfgcode.graphs` export is the public interface. Every other module is private.
"""

from cfgcode import graphs
from cfgcode.cfg.checking import Finding
from cfgcode.cfg.reading import from_text
from cfgcode.cfg.writing import to_text
from cfgcode.channels.base import Channel
from cfgcode.channels.markov import AR1, ISI, Burst, Pairs
from cfgcode.channels.memoryless import AWGN, BAC, BEC, BSC, LLR, OOK, Hard
from cfgcode.channels.names import channel
from cfgcode.codes.classic import bch, golay, hamming, repetition
from cfgcode.codes.convolutional import convolutional
from cfgcode.codes.linear import from_generator, from_parity_check
from cfgcode.codes.loading import check, load, save
from cfgcode.codes.parity import parity
from cfgcode.codes.reed_muller import reed_muller
from cfgcode.codes.squaring import coset_partition, squaring, subcode_squaring
from cfgcode.drawing.derivations import draw
from cfgcode.drawing.picture import Picture
from cfgcode.drawing.plots import plot
from cfgcode.errors import Error, InputError, TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.summary import Info, info
from cfgcode.parsing.decoding import bit_llrs, decode, k_best, sample
from cfgcode.parsing.result import Result
from cfgcode.simulation.points import Point, read_results
from cfgcode.simulation.running import simulate

__all__ = [
    "AR1",
    "AWGN",
    "BAC",
    "BEC",
    "BSC",
    "ISI",
    "LLR",
    "OOK",
    "Burst",
    "Channel",
    "Error",
    "Finding",
    "Grammar",
    "Hard",
    "Info",
    "InputError",
    "Pairs",
    "Picture",
    "Point",
    "Result",
    "TooLargeError",
    "bch",
    "bit_llrs",
    "channel",
    "check",
    "convolutional",
    "coset_partition",
    "decode",
    "draw",
    "from_generator",
    "from_parity_check",
    "from_text",
    "golay",
    "graphs",
    "hamming",
    "info",
    "k_best",
    "load",
    "parity",
    "plot",
    "read_results",
    "reed_muller",
    "repetition",
    "sample",
    "save",
    "simulate",
    "squaring",
    "subcode_squaring",
    "to_text",
]
