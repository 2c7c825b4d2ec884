"""The posterior of any number of parameters, by adaptive quasi-Monte Carlo importance sampling.

A point drawn from a proposal q has the weight p / q, and a posterior mean is a weighted average over such
points. No sampler's draws are used, so the result can check them. Read the modules in this order:

1. `profiles` follows the ridge from the mode, by which `extent` refuses an improper posterior.
2. `proposal` is a mixture of Student t's, under a map that `straightening` fits to weighted points.
3. `adaptation` starts it at the peaks, and improves it on its own weights.
4. `sequence` weighs its points from several scrambles of a Sobol sequence, whose spread is the error.
5. `sampling` adds points until that error is small enough.
6. `parameters` gives a parameter's quantiles, its mean and its standard deviation.

A *height* is a log-density, and a *depth* is a distance below the height of the mode.
"""
