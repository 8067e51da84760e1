"""Changing a plan by what its replay has measured."""
