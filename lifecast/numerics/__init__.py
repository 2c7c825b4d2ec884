"""Numerical methods that know nothing of lifetimes."""
