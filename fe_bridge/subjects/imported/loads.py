"""Whether a user's model carries the load that its case names."""

import numpy as np

from fe_bridge.case.for_results import PostCase
from fe_bridge.case.schema import Assessment, Case
from fe_bridge.joints.joint import FaceLoad
from fe_bridge.keys.load import Load
from fe_bridge.notices import Notice, critical, warning
from postproc.model.arrays import distance_to_segments, norm
from postproc.model.solution import Solution

_SAME = 0.01  # a model's load is often typed to three digits


def model_load(case: Assessment, solution: Solution, notices: list[Notice]) -> Load | None:
    """The load that a load factor of 1 stands for, where that is known."""
    if not isinstance(case, Case):
        return case.load if isinstance(case, PostCase) else None
    load = case.load
    if load.torque and solution.twist is None:
        text = "the case has a torque but the results have no twist, so the torque is left out of all figures"
        notices.append((critical if case.all_criteria else warning)("torque_missing", text))
        load = load.model_copy(update={"torque": 0})
    if not case.all_criteria:
        return load
    shares = [_share_carried(face, solution) for face in case.build_joint().loads if any(face.force)]
    share = next((each for each in shares if each), None)
    if share is None:
        text = "the failure loads assume that the model carries the case's load, which could not be checked"
        notices.append(warning("load_unchecked", text))
    elif abs(share - 1) > _SAME:
        text = (
            f"the model carries {share:.4g} times the case's load. K and the load factors are those of the model's "
            "load, and the failure loads allow for that"
        )
        notices.append(warning("load_differs", text))
        return load.scaled(share)
    return load


def _share_carried(face: FaceLoad, solution: Solution) -> float | None:
    """The force on the model where the case's loaded face lies, over the case's; None if it has no such face."""
    mesh, start, end = solution.mesh, np.array([face.start], dtype=float), np.array([face.end], dtype=float)
    on_face = distance_to_segments(mesh.nodes, start, end)[:, 0] < 2e-5 * np.abs(mesh.nodes).max()
    sides = (mesh.edges.twin < 0) & on_face[mesh.edges.start] & on_face[mesh.edges.end]
    length = norm(mesh.nodes[mesh.edges.end[sides]] - mesh.nodes[mesh.edges.start[sides]]).sum()
    if abs(length / norm(end - start)[0] - 1) > _SAME:
        return None
    force = solution.nodal_forces(mesh.touching(on_face))[on_face, :2].sum(axis=0)
    share = float(force @ face.force / np.dot(face.force, face.force))
    return share if abs(share) > 1e-6 else None
