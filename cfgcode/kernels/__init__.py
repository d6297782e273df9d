"""The compiled inner loops, and the flat programs that they run. Importing any of them imports numba."""
