"""Simulation studies: how long and how trustworthy the intervals are under a scheme."""
