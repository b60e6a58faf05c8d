"""A case's joint with springs in place of its layers, between finite elements or between plates."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.criteria.sprung import SprungJoint
from fe_bridge.criteria.subject import Subject
from fe_bridge.joints.dcb import DoubleCantilever
from fe_bridge.joints.double_lap import DoubleLap
from fe_bridge.joints.joint import Joint
from fe_bridge.joints.lap import Lap
from fe_bridge.joints.single_strap import SingleStrap
from fe_bridge.meshing.paired_faces import Strip, strips_of
from fe_bridge.models.beams.from_case import section_of
from fe_bridge.models.beams.limits import notices_on_overlap
from fe_bridge.models.beams.plates import PlatePair
from fe_bridge.models.cohesive.meshed import meshed_structure
from fe_bridge.notices import Notice, warning
from postproc.errors import InputError, NotApplicableError
from postproc.failure.cohesive.spacing import Spacing
from postproc.failure.cohesive.structure import Structure
from postproc.model.arrays import Point, norm
from postproc.sandwich.overlap import Overlap

_MESHES_KEPT = 3  # a fit tries many adhesives on the first mesh, and on few others


class SprungCase(Subject):
    """The case's joint as the cohesive criterion sees it. It needs no solver but its own."""

    def __init__(self, case: Case, on_beams: bool, notices: list[Notice]) -> None:
        super().__init__()
        self.notices, limits = notices, list(_left_out(case))
        if getattr(case.joint, "fillet", None):
            case = case.model_copy(update={"joint": case.joint.model_copy(update={"fillet": None})})
        joint = case.build_joint()
        try:
            strips = strips_of(joint)
        except NotApplicableError as reason:
            raise InputError(f"criteria.cohesive: does not apply, since {reason}; or use coupled") from None
        meshed = partial(meshed_structure, joint, strips, loads_on=getattr(case.joint, "loads_on", None))
        build = _between_plates(case, joint, limits) if on_beams else meshed
        load, halves = case.load, 2 if isinstance(case.joint, DoubleLap | SingleStrap) and case.joint.grip else 1
        leading = next((key for key, value in load.parts.items() if value), "moment")
        self._load, width = load, getattr(case.joint, "width", None) or 1
        build = lru_cache(_MESHES_KEPT)(build)
        self._joint = SprungJoint(
            build=build if load.size else partial(_unsupported, build),
            solver="sandwich" if on_beams else "builtin",
            refinement=case.analysis.refinement,
            unit_load=load.parts[leading] / width / halves,
            displacement_unit="rad" if leading.endswith(("torque", "moment", ".M")) else "mm",
            corners=dict(_ends_of_corners(joint, strips)),
            limits=tuple(limits),
            shrinkage=_shrinkage(case, joint, strips) if load.temperature_change else 0,
        )

    def sprung_joint(self) -> SprungJoint:
        return self._joint

    def temperature_alone(self, notices: list[Notice]) -> "SprungCase | None":
        if not (self._load.temperature_change and self._load.size):
            return self if self._load.temperature_change else None
        alone = copy(self)
        alone.notices, alone._joint = notices, replace(self._joint, build=partial(_unsupported, self._joint.build))
        return alone


def _unsupported(build: Callable[[Spacing], Structure], spacing: Spacing) -> Structure:
    return build(spacing).unsupported


def _ends_of_corners(joint: Joint, strips: Sequence[Strip]) -> Iterator[tuple[str, Point]]:
    """A corner where the adherend runs on past the layer comes first: it is the one that cracks."""
    flush = {point for region in joint.regions if region.role == "adherend" for point in region.polygon}
    ends = np.hstack([strip.points(np.array([0, strip.length])) for strip in strips])
    for name, point in sorted(joint.labels.items(), key=lambda label: label[1] in flush):
        for x, y in ends.mean(axis=0)[(norm(ends - point) < 1e-6).any(axis=0)].tolist():
            yield name, (x, y)


def _between_plates(case: Case, joint: Joint, limits: list[Notice]) -> Callable[[Spacing], Structure]:
    family = case.joint
    assert isinstance(family, Lap | DoubleCantilever)
    section = section_of(case, family)
    limits += notices_on_overlap(Overlap(section, family.overlap, np.zeros((1, 2, 2, 3))))
    turns = joint.large_rotation or case.sandwich_options.moment_factor
    return PlatePair(joint, (section.lower, section.upper), family.overlap, family.bondline, turns).structure


def _left_out(case: Case) -> Iterator[Notice]:
    if getattr(case.joint, "fillet", None):
        yield warning(
            "fillet_left_out",
            "cohesive leaves out the fillet and takes the layer to end square, so it gives no credit for the fillet",
        )


def _shrinkage(case: Case, joint: Joint, strips: Sequence[Strip]) -> float:
    """The most energy in N/mm that the layer stores as its adherends keep it from shrinking: E h Δε² / (1 - ν)."""
    adhesive, change = joint.adhesive, case.load.temperature_change
    others = {each.material for each in joint.regions if each.material} - {joint.regions[strips[0].region].material}
    own = adhesive.free_strain(change)[0]
    misfit = max((abs(each.free_strain(change)[:3] - own).max() for each in others), default=0)
    return float(adhesive.E * max(strip.thickness for strip in strips) * misfit**2 / (1 - adhesive.nu))
