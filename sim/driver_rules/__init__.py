"""The driver's rules, as plain functions that both replays call.

`sim/truck.py` shows how they make up a journey. They use only numbers, tuples and indexing, so
Python runs them on lists and numba compiles them for arrays.
"""
