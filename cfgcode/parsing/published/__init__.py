"""The coarse-to-fine algorithm as published (thesis chapter 4), written to be read."""
