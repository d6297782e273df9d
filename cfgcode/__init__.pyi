from . import graphs
from .cfg.checking import Finding
from .cfg.reading import from_text
from .cfg.writing import to_text
from .channels.base import Channel
from .channels.markov import AR1, ISI, Burst, Pairs
from .channels.memoryless import AWGN, BAC, BEC, BSC, LLR, OOK, Hard
from .channels.names import channel
from .codes.classic import bch, golay, hamming, repetition
from .codes.convolutional import convolutional
from .codes.linear import from_generator, from_parity_check
from .codes.loading import check, load, save
from .codes.parity import parity
from .codes.reed_muller import reed_muller
from .codes.squaring import coset_partition, squaring, subcode_squaring
from .decoding.decoder import Decoder
from .decoding.functions import bit_llrs, decode, k_best, posterior_bounds, sample
from .decoding.result import Result
from .drawing.derivations import draw
from .drawing.picture import Picture
from .drawing.plots import plot
from .errors import Error, InputError, TooLargeError
from .grammar.model import Grammar
from .simulation.points import Point, read_results
from .simulation.running import simulate
from .summary import Info, info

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
    "Decoder",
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
    "posterior_bounds",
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
