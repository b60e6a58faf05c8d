"""From a body that was cut into sections to one result: that of its weakest station."""

import math
from dataclasses import dataclass, replace

import numpy as np

from fe_bridge.case.schema import Assessment
from fe_bridge.jobs.adherend_notices import on_adherends
from fe_bridge.jobs.assessment import assess, completed
from fe_bridge.keys.load import Load
from fe_bridge.models.rebuilt import limits
from fe_bridge.models.rebuilt.analysis import RebuiltAnalysis, Shapes
from fe_bridge.models.rebuilt.cutting import Cut, CutBody
from fe_bridge.models.rebuilt.stations import Station
from fe_bridge.notices import Notice, critical
from fe_bridge.records.sections import CutForces, SectionResult
from fe_bridge.result import CornerResult, Result
from postproc.errors import InputError, SolverError
from postproc.model.arrays import Point, cross, left_normal, norm


@dataclass(frozen=True)
class RebuiltModel:
    """The `result`, and the `weakest` section's joint with its own result, whose positions are in its own axes."""

    body: CutBody
    result: Result
    weakest: RebuiltAnalysis
    in_section: Result


def assess_sections(body: CutBody, case: Assessment, load: Load | None, notices: list[Notice]) -> RebuiltModel:
    """`load` is what a load factor of 1 stands for, if that is known."""
    shapes: Shapes = {}
    found: list[tuple[RebuiltAnalysis, Result]] = []
    refused = dict(body.refused)
    for cut in body.cuts:
        try:
            joint = RebuiltAnalysis(cut, body.solved, case, shapes)
            _ = joint.at_case_load.solution
        except (InputError, SolverError) as problem:
            refused |= dict.fromkeys(cut.stations, f"its section could not be meshed and solved ({problem})")
            continue
        if not joint.is_proportional and any(each.on_beams for each in joint.case.criteria.values()):
            raise InputError('The sandwich model takes only forces that grow in proportion. Use model = "fe".')
        for each in (each for each in joint.case.criteria.values() if each.reads == "springs"):
            if each.on_beams or cut.temperature or not joint.is_proportional:
                raise InputError(
                    f'criteria.{each.name} needs model = "fe" and forces that grow in proportion, without temperature. '
                    "Solve one linear step, or use coupled."
                )
        found.append((joint, assess(joint, joint.case)))
    if not found:
        raise InputError(f"No section of it can be rebuilt: {next(iter(refused.values()))}.")
    weakest, own = min(found, key=lambda pair: _strength(pair[1]))
    sections = [
        _section_result(joint.cut, result, station, body) for joint, result in found for station in joint.cut.stations
    ]
    sections.sort(key=lambda each: (each.edge or 0, each.distance or 0))
    notices = [*notices, *limits.of_model(replace(body, refused=refused), case, weakest.cut, own, sections)]
    section = weakest.cut.section.joint
    adherends = [each.material for each in section.regions if each.material and each.role == "adherend"]
    notices += on_adherends(adherends, case, section.state, weakest.cut.temperature)
    if unsound := [
        each
        for joint, result in found
        if joint is not weakest
        for each in result.notices
        if each.severity == "critical"
    ]:
        notices += [
            critical(each.code, f"in another section, {each.text}")
            for each in {each.code: each for each in unsound}.values()
            if each not in own.notices
        ]
    if weakest.cut.temperature:
        load = (load or Load()).model_copy(update={"temperature_change": weakest.cut.temperature})
    solved = body.solved
    changes = {"solver": solved.body.solver or "unknown", "solver_version": solved.solver_version, "route": "rebuilt"}
    elements = {"model": len(solved.body.elements), **own.elements}
    own = own.model_copy(update=changes | {"sections": sections, "elements": elements})
    error = limits.mesh_error(body, weakest.cut)[1] + max(each.imbalance for each in sections)
    own = own.model_copy(update={"corners": [_with_error(each, error) for each in own.corners]})
    if solved.held:  # what is held is then more than a temperature
        criteria = {name: each.model_copy(update={"temperature_factor": None}) for name, each in own.criteria.items()}
        own = own.model_copy(update={"criteria": criteria})
    own = completed(own, case, load, notices)
    if load and weakest.cut.temperature:
        own.case["load"] = load.model_dump(mode="json") | (
            {} if load.size or not solved.is_loaded else {"temperature_change": 0}
        )
    return RebuiltModel(body, own if not solved.body.state else _in_model_axes(own, weakest.cut), weakest, own)


def _strength(result: Result) -> tuple[float, float, float]:
    """Orders results from the weakest. Without a load factor, the largest K comes first."""
    factor = result.criteria[result.governing].load_factor if result.governing else None
    heat = min((each.temperature_factor or math.inf for each in result.criteria.values()), default=math.inf)
    largest = max((value for each in result.corners for value in each.K.values()), default=0)
    return math.inf if factor is None else factor, heat, -largest


def _with_error(corner: CornerResult, of_forces: float) -> CornerResult:
    """K's error is mostly that of the user's forces, not that of the refined mesh."""
    if corner.K_error is None or "contour" not in corner.K:
        return corner
    return corner.model_copy(update={"K_error": corner.K_error + of_forces * abs(corner.K["contour"])})


def _in_model_axes(result: Result, cut: Cut) -> Result:
    def placed(point: Point) -> Point:
        x, y, _ = (cut.section.in_model(point).round(9) + 0.0).tolist()
        return x, y

    corners = [
        each.model_copy(update=dict(zip("xy", placed((each.x, each.y)), strict=True))) for each in result.corners
    ]
    criteria = {
        name: each.model_copy(update={"position": each.position and placed(each.position)})
        for name, each in result.criteria.items()
    }
    return result.model_copy(update={"corners": corners, "criteria": criteria})


def _section_result(cut: Cut, result: Result, station: Station, body: CutBody) -> SectionResult:
    """A corner belongs to the nearest of the section's stations; what fails between the corners, to all of them."""
    section = cut.section
    frame = cut.section.slice.frame
    is_solid = not body.solved.body.state
    places = np.array([frame.in_section(each.point) for each in cut.stations])
    here = places[cut.stations.index(station)]
    corners = [
        each
        for each in result.corners
        if norm(here - (each.x, each.y)) <= norm(places - (each.x, each.y)).min() + section.slice.depth / 4
    ]
    modes: list[tuple[float, str, str | None]] = []
    for name, outcome in result.criteria.items():
        if outcome.load_factor is not None and (outcome.corner is None or outcome.load_factor == 0):
            modes.append((outcome.load_factor, name, outcome.corner))
        own = (outcome.by_corner.get(each.name) for each in corners)
        modes += [
            (one.load_factor, name, each.name)
            for each, one in zip(corners, own, strict=True)
            if one and one.load_factor
        ]
    factor, criterion, corner = min(modes, key=lambda mode: mode[0], default=(None, None, None))
    x, y, z = (frame.in_model(here).round(9) + 0.0).tolist()
    largest = max(each.loads.size for each in body.cuts)
    return SectionResult(
        position=(x, y, z),
        edge=station.edge or None,
        distance=station.distance if is_solid else None,
        load_factor=factor,
        criterion=criterion,
        corner=corner,
        K={each.name: each.K["contour"] for each in corners if "contour" in each.K},
        forces=[_cut_forces(cut, number) for number in range(len(section.cuts))],
        imbalance=float(cut.loads.imbalance.max()) / largest if largest else 0,
        traction=station.traction if is_solid else None,
        axes=(frame.axes[:2].round(9) + 0.0).tolist(),
        origin=(frame.origin.round(9) + 0.0).tolist(),
    )


def _cut_forces(cut: Cut, number: int) -> CutForces:
    """At the model's last increment, and per mm of width or of circumference."""
    sides = cut.section.cuts[number]
    place = cut.loads.places[number]
    values = cut.loads.values[-1, number]
    outwards = -left_normal((sides[:, 1] - sides[:, 0]).sum(axis=0))
    outwards = outwards / (norm(outwards) or 1)
    is_round = bool(cut.section.slice.frame.radius)
    per_mm = values / (2 * np.pi * place[0] if is_round else 1)
    x, y, z = (cut.section.in_model((place[0], place[1])).round(9) + 0.0).tolist()
    return CutForces(
        position=(x, y, z),
        N=float(per_mm[:2] @ outwards),
        V=float(cross(outwards, per_mm)),
        M=float(per_mm[2]),
        torque=float(values[3]) if values[3] else None,
    )
