"""Scheduling with no table of stays, for cases that have too many to list."""
