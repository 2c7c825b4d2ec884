"""Posterior predictive distributions: conditional ones, averaged over the posterior."""
