"""Assessing results that were meshed and solved elsewhere: `post(["model.inp", "model.frd"])`."""

from fe_bridge.jobs.own_results import assess_model, open_model, post
from fe_bridge.subjects.imported.model import OwnModel

__all__ = ["OwnModel", "assess_model", "open_model", "post"]
