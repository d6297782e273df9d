"""Exact inference on any discrete factor graph, by elimination (Geman and Kochanek, section II).

Examples:
    >>> FactorGraph({"coin": 2}, [(["coin"], [1, 3])]).marginal(["coin"])
    array([0.25, 0.75])
"""

from cfgcode.graphs.model import Configuration, FactorGraph, hidden_markov
from cfgcode.graphs.schedule import Schedule
from cfgcode.graphs.uai import read_uai

__all__ = ["Configuration", "FactorGraph", "Schedule", "hidden_markov", "read_uai"]
