"""Frequentist tools: maximum likelihood, simulation, goodness of fit and nonparametric estimates."""
