"""Predict future failures from life data that is only partly seen."""

from lifecast import datasets
from lifecast.comparison import compare
from lifecast.errors import InputError, LifecastWarning
from lifecast.estimation.goodness import goodness_of_fit
from lifecast.estimation.mle import MLE, fit_mle
from lifecast.estimation.simulation import simulate
from lifecast.fit import build_model, fit_and_predict
from lifecast.models.families.custom import define_family
from lifecast.models.life_data import LifeData
from lifecast.models.priors import Gamma, GammaGamma, LogNormal, Power, PowerGamma, between
from lifecast.models.schemes.inspections import Inspections
from lifecast.models.schemes.progressive import (
    AdaptiveProgressiveTypeI,
    AdaptiveProgressiveTypeII,
    FirstFailure,
    Progressive,
    ProgressiveHybrid,
)
from lifecast.models.schemes.ranked import Complete, DoublyCensored, MidCensored, MultiplyTypeII, TypeII
from lifecast.models.schemes.timed import Hybrid, TypeI, UnifiedHybrid
from lifecast.prediction.targets import FailureCount, FutureSample, NextFailure, SameSample, Withdrawn
from lifecast.result import Result
from lifecast.version import __version__

__all__ = [
    "MLE",
    "AdaptiveProgressiveTypeI",
    "AdaptiveProgressiveTypeII",
    "Complete",
    "DoublyCensored",
    "FailureCount",
    "FirstFailure",
    "FutureSample",
    "Gamma",
    "GammaGamma",
    "Hybrid",
    "InputError",
    "Inspections",
    "LifeData",
    "LifecastWarning",
    "LogNormal",
    "MidCensored",
    "MultiplyTypeII",
    "NextFailure",
    "Power",
    "PowerGamma",
    "Progressive",
    "ProgressiveHybrid",
    "Result",
    "SameSample",
    "TypeI",
    "TypeII",
    "UnifiedHybrid",
    "Withdrawn",
    "__version__",
    "between",
    "build_model",
    "compare",
    "datasets",
    "define_family",
    "fit_and_predict",
    "fit_mle",
    "goodness_of_fit",
    "simulate",
]
