"""Lifetime distributions, one to a file."""

NAMES = (
    "pareto",
    "lomax",
    "weibull",
    "lognormal",
    "loglogistic",
    "exponential",
    "gamma",
    "inverse_weibull",
    "burr12",
    "inverted_exponential",
    "generalized_inverted_exponential",
)
"""The one list of built-in families. Each is the name of its file, which holds its class in CamelCase."""
