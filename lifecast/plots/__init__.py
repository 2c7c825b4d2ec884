"""Pictures of a result. Each draws on the Matplotlib axes given, or on new ones, and returns them."""

from lifecast.plots.density import predictive
from lifecast.plots.fit import probability, survival
from lifecast.plots.outlook import fan
from lifecast.plots.parameters import prior_posterior
from lifecast.plots.unit_timeline import timeline

__all__ = ["fan", "predictive", "prior_posterior", "probability", "survival", "timeline"]
