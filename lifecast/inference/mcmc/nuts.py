"""The No-U-Turn sampler, through nutpie."""

from typing import Any

import numpy as np

from lifecast.inference.compat import silence_dependencies
from lifecast.inference.draws import Draws, Settings
from lifecast.inference.mcmc import fallback
from lifecast.models.log_posterior import LogPosterior
from lifecast.models.model_data import Transform
from lifecast.numerics.backend import Array
from lifecast.support.progress import stage

DEFAULTS = Settings(draws=1000, tune=500, chains=4)
ATTEMPTS: tuple[dict[str, float], ...] = ({}, {"target_accept": 0.99})
"""Further arguments for each run, until one mixes. Short steps are slow, but get into a funnel and out."""
_TARGET_ACCEPT = 0.9  # with few failures the log-shape's upper tail is steep
_STATS = {
    "diverging": "diverging",
    "energy": "energy",
    "logp": "lp",
    "depth": "tree_depth",
    "n_steps": "n_steps",
    "step_size": "step_size",
    "mean_tree_accept": "acceptance_rate",
}


def sample(
    log_posterior: LogPosterior,
    transform: Transform,
    settings: Settings,
    rng: np.random.Generator,
    progress: bool,
    target_accept: float = _TARGET_ACCEPT,
) -> Draws:
    options = settings._asdict() | {
        "tune": max(settings.tune, 1),  # nutpie cannot start without one step of warm-up
        "seed": int(rng.integers(2**63)),
        "target_accept": target_accept,
        "progress_bar": False,
    }
    coordinates, stats = fallback.first_that_works(
        lambda: _raw_trace(log_posterior, transform, progress, options),
        lambda: fallback.nutpie_trace(log_posterior, transform, **options),
    )
    kept = {new: np.asarray(stats[old]) for old, new in _STATS.items() if old in stats}
    return Draws.from_coordinates(log_posterior, transform, coordinates, kept)


def _raw_trace(
    log_posterior: LogPosterior, transform: Transform, progress: bool, options: dict[str, Any]
) -> tuple[Array, Any]:
    with stage("Loading the sampler", progress), silence_dependencies():
        import nutpie

        from lifecast.inference.mcmc.nutpie_model import nutpie_model

    # The blocking call takes Ctrl-C for a request to return the draws so far.
    model = nutpie_model(log_posterior, transform, progress)
    sampler = nutpie.sample(model, **options, return_raw_trace=True, blocking=False)
    with stage(f"Sampling {options['chains']} chains by NUTS", progress) as tick:
        try:
            trace = _wait(sampler, tick)
        except BaseException:
            sampler.cancel()
            raise
    points, stats = trace.get_arrow_trace()

    def column(batches: Any, name: str) -> Any:
        return np.array([batch.column(name).to_numpy()[-options["draws"] :] for batch in batches])

    coordinates = np.array([column(points, name) for name in log_posterior.free])
    return coordinates, {name: column(stats, name) for name in _STATS}


def _wait(sampler: Any, tick: Any) -> Any:
    while True:
        try:
            return sampler.wait(timeout=0.25)
        except TimeoutError:
            tick(0)
