"""A criterion's parameters from measured failure loads."""

from fe_bridge.studies.fit.result import FitResult
from fe_bridge.studies.fit.study import fit

__all__ = ["FitResult", "fit"]
