"""Do the model and the prior suit the data? `check.py` asks each question in turn, and a file answers it."""

from lifecast.fitting.fit_check.check import check_fit
from lifecast.fitting.fit_check.verdict import FitCheck

__all__ = ["FitCheck", "check_fit"]
