"""Many designs of one joint, in parallel and resumable: `sweep(case, vary={"joint.overlap": [10, 20]})`."""

from fe_bridge.studies.sweep.study import sweep

__all__ = ["sweep"]
