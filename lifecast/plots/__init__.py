"""Pictures of a result. Each draws on the Matplotlib axes given, or on new ones, and returns them."""

from lifecast.plots.density import predictive
from lifecast.plots.failure_rate import hazard
from lifecast.plots.fit import probability, survival
from lifecast.plots.outlook import fan
from lifecast.plots.parameters import prior_posterior
from lifecast.plots.periods import forecast
from lifecast.plots.stress import life_stress
from lifecast.plots.unit_timeline import timeline

__all__ = [
    "fan",
    "forecast",
    "hazard",
    "life_stress",
    "predictive",
    "prior_posterior",
    "probability",
    "survival",
    "timeline",
]
