"""The benchmarks' models as a PyMC user would write them. It does not import lifecast."""

from typing import Any

import numpy as np
import pymc as pm

TIMES = np.array([10.425, 10.757, 10.946, 11.433, 11.663, 11.945, 14.712, 15.279, 16.121])


def sample(seed: int, metropolis: bool = False) -> Any:
    with pm.Model():
        shape = pm.Deterministic("shape", pm.math.exp(pm.Flat("log_shape")))
        depth = pm.HalfFlat("depth")  # of the scale below the first time, so that NUTS meets no edge
        scale = pm.Deterministic("scale", TIMES[0] * pm.math.exp(-depth))
        life = pm.Pareto.dist(shape, scale)
        pm.Potential("seen", pm.logp(life, TIMES).sum())
        pm.Potential("earlier", 2 * pm.logcdf(life, TIMES[0]))
        pm.Potential("later", 9 * shape * pm.math.log(scale / TIMES[-1]))
        step = {"step": pm.Metropolis()} if metropolis else {}
        return pm.sample(1000, chains=4, random_seed=seed, progressbar=False, **step)


def limits(trace: Any) -> Any:
    """Of the 15th failure, the 4th among the 9 still running, from one simulated time for each draw."""
    shapes = trace.posterior["shape"].to_numpy().ravel()
    surviving = np.random.default_rng(0).beta(6, 4, len(shapes))
    return np.quantile(TIMES[-1] * surviving ** (-1 / shapes), [0.025, 0.5, 0.975])


def arrhenius_b10(hours: Any, failed: Any, celsius: Any, seed: int) -> tuple[Any, Any]:
    """The trace of a lognormal regression, and the limits of B10 at 10 degrees."""
    term, use = (11604.518 / (x + 273.15) - 11604.518 / (celsius.mean() + 273.15) for x in (celsius, 10))
    with pm.Model():
        shape = pm.Deterministic("shape", pm.math.exp(pm.Flat("log_shape")))
        log_scale, energy = pm.Flat("log_scale", initval=np.log(hours).mean()), pm.Flat("energy")
        pm.Deterministic("scale", pm.math.exp(log_scale))
        life = pm.Normal.dist(log_scale + energy * term, shape)
        pm.Censored("life", life, None, np.where(failed, np.inf, np.log(hours)), observed=np.log(hours))
        trace = pm.sample(1000, chains=4, random_seed=seed, progressbar=False)
    draws = trace.posterior
    log_b10 = draws["log_scale"] + draws["energy"] * use - 1.2815516 * draws["shape"]
    return trace, np.exp(np.quantile(log_b10, [0.5, 0.025, 0.975]))


if __name__ == "__main__":
    print(limits(sample(1)))
