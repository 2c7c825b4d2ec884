"""What is assumed: life data, schemes, families, priors, the likelihood and the PyMC model."""
