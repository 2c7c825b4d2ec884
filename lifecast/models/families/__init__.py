"""Lifetime distributions, one to a file."""
