"""Frequentist tools: maximum likelihood, simulation and goodness of fit."""
