from . import datasets, plots
from .comparison import compare
from .errors import InputError, LifecastWarning
from .estimation.goodness import goodness_of_fit
from .estimation.mle import MLE, fit_mle
from .estimation.simulation import simulate
from .fit import build_model, fit_and_predict
from .models.families.custom import define_family
from .models.life_data import LifeData
from .models.priors import Gamma, GammaGamma, LogNormal, Power, PowerGamma, between
from .models.schemes.inspections import Inspections
from .models.schemes.progressive import (
    AdaptiveProgressiveTypeI,
    AdaptiveProgressiveTypeII,
    FirstFailure,
    Progressive,
    ProgressiveHybrid,
)
from .models.schemes.ranked import Complete, DoublyCensored, MidCensored, MultiplyTypeII, TypeII
from .models.schemes.timed import Hybrid, TypeI, UnifiedHybrid
from .outside_draws import Forecast, predict_from_draws
from .prediction.targets import FailureCount, FutureSample, NextFailure, SameSample, Withdrawn
from .reading import read
from .result import Result
from .storage import load
from .studies.study import Study, study
from .version import __version__

__all__ = [
    "MLE",
    "AdaptiveProgressiveTypeI",
    "AdaptiveProgressiveTypeII",
    "Complete",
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
    "Study",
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
    "load",
    "plots",
    "predict_from_draws",
    "read",
    "simulate",
    "study",
]
