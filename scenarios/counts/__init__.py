"""Truck counts, and the volumes that are estimated from them."""
