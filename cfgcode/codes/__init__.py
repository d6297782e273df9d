"""Compilers from constructions, names and matrices to a grammar."""
