"""What is learnt: the posterior, by NUTS, Metropolis-Hastings or quadrature, and its diagnostics."""
