"""Choosing sites and bays for drivers who have no schedule."""
