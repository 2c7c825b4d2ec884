"""Predict future failures from life data that is only partly seen."""

from lifecast import datasets
from lifecast.errors import InputError, LifecastWarning
from lifecast.fit import build_model, fit_and_predict
from lifecast.models.life_data import LifeData
from lifecast.models.priors import Gamma, GammaGamma, LogNormal, Power, PowerGamma, between
from lifecast.models.schemes.progressive import Progressive, ProgressiveHybrid
from lifecast.models.schemes.ranked import Complete, DoublyCensored, MidCensored, MultiplyTypeII, TypeII
from lifecast.models.schemes.timed import TypeI
from lifecast.prediction.targets import FutureSample, SameSample, Withdrawn
from lifecast.result import Result
from lifecast.version import __version__

__all__ = [
    "Complete",
    "DoublyCensored",
    "FutureSample",
    "Gamma",
    "GammaGamma",
    "InputError",
    "LifeData",
    "LifecastWarning",
    "LogNormal",
    "MidCensored",
    "MultiplyTypeII",
    "Power",
    "PowerGamma",
    "Progressive",
    "ProgressiveHybrid",
    "Result",
    "SameSample",
    "TypeI",
    "TypeII",
    "Withdrawn",
    "__version__",
    "between",
    "build_model",
    "datasets",
    "fit_and_predict",
]
