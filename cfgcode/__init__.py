"""Error-correcting codes as grammars: exact maximum-likelihood decoding by parsing.

What this module and `cfgcode.graphs` export is the public interface. Every other module is private.
"""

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
from cfgcode.errors import Error, InputError, TooLargeError
from cfgcode.grammar.model import Grammar
from cfgcode.grammar.summary import Info, info
from cfgcode.parsing.decoding import bit_llrs, decode, k_best, sample
from cfgcode.parsing.result import Result
