"""What is assumed: families, priors, the likelihood and the PyMC model."""
