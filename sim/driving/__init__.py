"""What a truck does between two requests for a bay: it drives, and its driver decides.

Trucks do not meet on the road, so this part needs no shared clock. It is compiled with numba, and
both the SimPy replay and the screen call it. Start with `trip.py`.
"""
