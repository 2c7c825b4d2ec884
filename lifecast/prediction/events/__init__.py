"""Simulated futures, in which the targets that are about the same units agree with each other."""
