"""The part of the full package that holds games, runs matches and draws figures.

Users reach it through `saddle`. The scripts in a stored `inputs/` find Saddle under this name.
"""
