"""Fitting the drivers to counted trucks, and the delays to measured drives."""
