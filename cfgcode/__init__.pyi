from . import graphs
from .cfg.checking import Finding
from .channels.base import Channel
from .channels.constellations import PAM, PSK, QAM
from .channels.gaussian import AWGN, QPSK, Rayleigh
from .channels.letters import Costs, Edit, Symmetric
from .channels.markov import AR1, ISI, Burst, Pairs
from .channels.memoryless import BAC, BEC, BSC, LLR, OOK, Hard, Probability, Soft
from .channels.names import channel
from .codes.classic import bch, golay, hamming, reed_solomon, repetition
from .codes.convolutional import convolutional
from .codes.downlink import nr_downlink
from .codes.linear import from_generator, from_parity_check
from .codes.lte import lte_downlink, lte_turbo
from .codes.modifiers import extend, invert, puncture, select, shorten, with_crc
from .codes.parity import parity
from .codes.polar import pac, polar
from .codes.polynomial import crc, cyclic, quadratic_residue
from .codes.reed_muller import reed_muller
from .codes.squaring import coset_partition, squaring, subcode_squaring
from .codes.standards import adsb, ccsds_ldpc, ft8, pocsag
from .codes.uplink import nr_uplink
from .decoding.decoder import Decoder
from .decoding.functions import bit_llrs, decode, k_best, letter_probabilities, posterior_bounds, sample
from .decoding.result import Result
from .decoding.syndromes import Correction, decode_syndrome
from .drawing.derivations import draw
from .drawing.picture import Picture
from .drawing.plots import plot
from .errors import Error, InputError, TooLargeError
from .grammar.model import Grammar
from .loading.loader import check, from_text, load
from .loading.saving import save, to_text
from .simulation.points import Point, read_results
from .simulation.running import simulate
from .summary import Info, info

__version__: str

__all__ = [
    "AR1",
    "AWGN",
    "BAC",
    "BEC",
    "BSC",
    "ISI",
    "LLR",
    "OOK",
    "PAM",
    "PSK",
    "QAM",
    "QPSK",
    "Burst",
    "Channel",
    "Correction",
    "Costs",
    "Decoder",
    "Edit",
    "Error",
    "Finding",
    "Grammar",
    "Hard",
    "Info",
    "InputError",
    "Pairs",
    "Picture",
    "Point",
    "Probability",
    "Rayleigh",
    "Result",
    "Soft",
    "Symmetric",
    "TooLargeError",
    "adsb",
    "bch",
    "bit_llrs",
    "ccsds_ldpc",
    "channel",
    "check",
    "convolutional",
    "coset_partition",
    "crc",
    "cyclic",
    "decode",
    "decode_syndrome",
    "draw",
    "extend",
    "from_generator",
    "from_parity_check",
    "from_text",
    "ft8",
    "golay",
    "graphs",
    "hamming",
    "info",
    "invert",
    "k_best",
    "letter_probabilities",
    "load",
    "lte_downlink",
    "lte_turbo",
    "nr_downlink",
    "nr_uplink",
    "pac",
    "parity",
    "plot",
    "pocsag",
    "polar",
    "posterior_bounds",
    "puncture",
    "quadratic_residue",
    "read_results",
    "reed_muller",
    "reed_solomon",
    "repetition",
    "sample",
    "save",
    "select",
    "shorten",
    "simulate",
    "squaring",
    "subcode_squaring",
    "to_text",
    "with_crc",
]
