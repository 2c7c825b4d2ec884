"""The papers' frequentist tools: maximum likelihood, simulation and goodness of fit."""
