"""The model of a code, its messages, the .cfg format, and what can be learnt from a grammar alone."""
