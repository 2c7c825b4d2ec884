"""Posteriors, limits and estimates for many simulated tests at once.

The grids are coarse, since Monte Carlo error swamps the fourth digit. Whatever they cannot vouch for comes
back as NaN, to be tried on a finer grid and then one test at a time.
"""
