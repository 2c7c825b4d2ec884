"""The posterior of any number of parameters, by adaptive quasi-Monte Carlo importance sampling.

A point drawn from a proposal q has the weight p / q, and a posterior mean is a weighted average over such
points. No sampler's draws are used, so the result can check them. Read the modules in this order:

1. `extent` refuses an improper posterior, and fences off a plateau that lies too low to matter.
2. `straightening` fits a map under which the posterior is roughly standard normal.
3. `proposal` starts at the peaks, and adapts that map and a mixture of Student t's to its own weights.
4. `sampling` averages over several scrambles of a Sobol sequence. Their spread is the error, and the
   points are doubled until that is small enough.
5. `parameters` gives a parameter's quantiles, its mean and its standard deviation.

A *height* is a log-density, and a *depth* is a distance below the height of the mode.
"""
