"""Whether a user's model carries the load that its case names."""

import numpy as np

from fe_bridge.case.for_results import PostCase
from fe_bridge.case.schema import Assessment, Case
from fe_bridge.joints.joint import FaceLoad
from fe_bridge.keys.load import Load
from fe_bridge.notices import Finding, Notice, critical, warning
from postproc.model.arrays import distance_to_segments, norm
from postproc.model.solution import Solution
from postproc.readers.assemble.units import SYSTEMS
from postproc.readers.records.solved_body import SolvedBody

_SYMMETRIES = (1, 2, 4, 8)  # the parts of a joint of which a model may be one
_UNIT_WIDTHS = [each.millimetres for each in SYSTEMS.values()]
_SAME = 0.01  # a model's load is often typed to three digits


def model_load(case: Assessment, solution: Solution, solved: SolvedBody | None) -> Finding[Load | None]:
    """The load that a load factor of 1 stands for, where that is known."""
    if not isinstance(case, Case | PostCase) or case.load is None:
        return Finding(None)
    load = case.load
    notices = []
    if load.temperature_change:
        notices.append(_temperature_missing())
        load = load.model_copy(update={"temperature_change": 0})
    if isinstance(case, Case) and load.torque and solution.twist is None:
        text = "the case has a torque but the results have no twist, so the torque is left out of all figures"
        notices.append((critical if case.all_criteria else warning)("torque_missing", text))
        load = load.model_copy(update={"torque": 0})
    if not isinstance(case, Case):
        found = _as_the_deck_has_it(load, solved)
    elif case.all_criteria:
        ratios = [_ratio_carried(face, solution) for face in case.build_joint().loads if any(face.force)]
        found = _checked(load, next(filter(None, ratios), None))
    else:
        found = Finding(load)
    return Finding(found.value, (*notices, *found.notices))


def _checked(load: Load, ratio: float | None) -> Finding[Load]:
    """The model's load, which is `ratio` times the case's `load`; the ratio is None if that cannot be told."""
    if ratio is None:
        text = "the failure loads assume that the model carries the case's load, which could not be checked"
        return Finding(load, (warning("load_unchecked", text),))
    if abs(ratio - 1) <= _SAME:
        return Finding(load)
    text = (
        f"the model carries {ratio:.4g} times the case's load. K and the load factors are those of the model's "
        "load, and the failure loads allow for that"
    )
    return Finding(load.scaled(ratio), (warning("load_differs", text),))


def stated_load(case: Assessment, solved: SolvedBody) -> Finding[Load | None]:
    """The load that a load factor of 1 stands for, on a joint that is rebuilt."""
    load = case.load if isinstance(case, Case | PostCase) else None
    if load is None or not case.all_criteria:
        return Finding(load)
    notices = []
    if load.temperature_change and solved.temperature_change is None:
        notices.append(_temperature_missing())
        load = load.model_copy(update={"temperature_change": 0})
    body, force = solved.body, solved.applied_force
    faces = [each.force for each in case.build_joint().loads if any(each.force)] if isinstance(case, Case) else []
    if not isinstance(case, Case) or (force and not body.state):
        found = _as_the_deck_has_it(load, solved)
    elif force and len(faces) == 1:
        width = 1 if body.state == "axisymmetric" else float(np.median(body.depth))
        found = _checked(load, force / width / float(np.hypot(*faces[0])))
    else:
        found = _checked(load, None)
    return Finding(found.value, (*notices, *found.notices))


def _as_the_deck_has_it(load: Load, solved: SolvedBody | None) -> Finding[Load]:
    """A case may not claim a greater force than its model carries, unless symmetry or a unit width explains that."""
    force = solved and solved.applied_force
    if not (solved and force and load.force) or load.torque or load.moment:
        return Finding(load)
    ratio = force / abs(load.force)
    is_plane = solved.body.state not in (None, "axisymmetric")
    is_per_width = is_plane and np.isin(solved.body.depth, _UNIT_WIDTHS).all()
    if is_per_width or any(abs(ratio * parts - 1) < _SAME for parts in _SYMMETRIES):
        return Finding(load)
    if ratio < 1:
        return _checked(load, ratio)
    text = (
        f"the deck's loads add up to {force:.5g} N, but the failure loads take them to be the case's {load.force:.5g} N"
    )
    return Finding(load, (warning("load_differs", text),))


def _temperature_missing() -> Notice:
    text = "the case has a temperature change but the model has none, so it is left out; apply it in the model"
    return critical("temperature_missing", text)


def _ratio_carried(face: FaceLoad, solution: Solution) -> float | None:
    """The force on the model where the case's loaded face lies, over the case's; None if it has no such face."""
    mesh = solution.mesh
    start = np.array([face.start], dtype=float)
    end = np.array([face.end], dtype=float)
    on_face = distance_to_segments(mesh.nodes, start, end)[:, 0] < 2e-5 * np.abs(mesh.nodes).max()
    sides = (mesh.edges.twin < 0) & on_face[mesh.edges.start] & on_face[mesh.edges.end]
    length = norm(mesh.nodes[mesh.edges.end[sides]] - mesh.nodes[mesh.edges.start[sides]]).sum()
    if abs(length / norm(end - start)[0] - 1) > _SAME:
        return None
    force = solution.nodal_forces(mesh.touching(on_face))[on_face, :2].sum(axis=0)
    ratio = float(force @ face.force / np.dot(face.force, face.force))
    return ratio if abs(ratio) > 1e-6 else None
