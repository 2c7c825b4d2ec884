"""The samplers, and the compiled log-probability that they share."""
