from . import datasets, plots
from .data.joined import join_tests
from .data.life_data import LifeData
from .data.schemes.inspections import Inspections
from .data.schemes.progressive import (
    AdaptiveProgressiveTypeI,
    AdaptiveProgressiveTypeII,
    FirstFailure,
    Progressive,
    ProgressiveHybrid,
)
from .data.schemes.ranked import Complete, DoublyCensored, MidCensored, MultiplyTypeII, TypeII
from .data.schemes.timed import Hybrid, TypeI, UnifiedHybrid
from .errors import InputError, LifecastWarning
from .estimation.goodness import goodness_of_fit
from .estimation.mle import MLE, fit_mle
from .estimation.simulation import simulate
from .fitting.comparison import compare
from .fitting.fit import build_model, fit_and_predict
from .fitting.from_draws import Forecast, predict_from_draws
from .fitting.result import Result
from .models.families.custom import define_family
from .models.priors import Beta, Gamma, GammaGamma, LogNormal, Normal, Power, PowerGamma, between
from .models.structures.competing_risks import CompetingRisks
from .models.structures.defective import Defective
from .models.structures.regression import Regression
from .models.structures.threshold import Threshold
from .prediction.targets.new_units import FutureSample, RemainingLife
from .prediction.targets.population import LifeQuantile, LifeRatio, MeanLife, Reliability
from .prediction.targets.running_units import FailureCount, NextFailure
from .prediction.targets.same_test import SameSample, Withdrawn
from .reading import read
from .storage import load
from .studies.study import Study, study
from .version import __version__

__all__ = [
    "MLE",
    "AdaptiveProgressiveTypeI",
    "AdaptiveProgressiveTypeII",
    "Beta",
    "CompetingRisks",
    "Complete",
    "Defective",
    "DoublyCensored",
    "FailureCount",
    "FirstFailure",
    "Forecast",
    "FutureSample",
    "Gamma",
    "GammaGamma",
    "Hybrid",
    "InputError",
    "Inspections",
    "LifeData",
    "LifeQuantile",
    "LifeRatio",
    "LifecastWarning",
    "LogNormal",
    "MeanLife",
    "MidCensored",
    "MultiplyTypeII",
    "NextFailure",
    "Normal",
    "Power",
    "PowerGamma",
    "Progressive",
    "ProgressiveHybrid",
    "Regression",
    "Reliability",
    "RemainingLife",
    "Result",
    "SameSample",
    "Study",
    "Threshold",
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
    "join_tests",
    "load",
    "plots",
    "predict_from_draws",
    "read",
    "simulate",
    "study",
]
