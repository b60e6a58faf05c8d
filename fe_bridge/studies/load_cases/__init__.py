"""The load cases of a global model on one joint, and the margin of each."""

from fe_bridge.studies.load_cases.study import run_load_cases

__all__ = ["run_load_cases"]
