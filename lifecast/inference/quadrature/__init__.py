"""The posterior of one or two parameters, by numerical integration.

Write p(u, v) for the unnormalised density of the free log-parameters. The *outer* one u is the shape and
the *inner* one v is the scale; a single free parameter is inner. Under heavy censoring p is a thin curved
ridge that no rectangular grid resolves, so a posterior mean is taken as the iterated integral

    E f = int [ int f(u, v) p(u, v) dv ] du / int int p(u, v) dv du,

with the nodes in v placed afresh for each u. Read the modules in this order:

1. `surface` searches p along v, for the mean and spread of v given each u. From these `ridge` finds the
   range of u that holds the mass. If p levels off far from its peak, `plateau` first sets that part aside.
2. `grid` maps the unit square onto that region, and lays a trapezoid rule on it.
3. `nested` averages a function on that grid, estimates the error, and where that is too large
   integrates again on adaptive `panels`.
4. `marginals`, `moments` and `rejection` give a parameter's quantiles, its mean and standard
   deviation, and independent draws.

A *height* is a log-density, and a *depth* is a distance below the greatest height. A *query* is a value,
such as a time, on which the function to be averaged depends.
"""
