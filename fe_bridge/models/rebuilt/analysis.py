"""A section of a user's model, on the product's own refined mesh and under the model's forces."""

from copy import copy
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fe_bridge.case.schema import Assessment, Case
from fe_bridge.criteria.adherend_yield import adherends_of
from fe_bridge.criteria.response import HeldPlusScaled, Nonlinear, Proportional, Response
from fe_bridge.criteria.subject import Subject
from fe_bridge.joints.family import Family, MaterialLookup
from fe_bridge.joints.joint import Joint
from fe_bridge.keys import material as keys
from fe_bridge.keys.load import Load
from fe_bridge.keys.table import canonical
from fe_bridge.models.meshed.joint import SolvedJoint
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.models.meshed.solves import Job, Share, Solves
from fe_bridge.models.rebuilt.cutting import Cut
from fe_bridge.models.rebuilt.spreading import LoadHistory
from fe_bridge.notices import Notice
from fe_bridge.solvers.builtin import BuiltinSolver, with_loads
from fe_bridge.solvers.model import TWIST, Model
from postproc.corners.corner import Corner
from postproc.errors import NotApplicableError
from postproc.model.material import State
from postproc.model.solution import Solution, superposed
from postproc.readers.records.solved_body import SolvedBody

_CLOSE_ENOUGH = 1e-4  # in the utilisation: far below the error of the forces


class Rebuilt(Family):
    """No case names it: its joint comes from a section of a model, and `loads_on` puts its forces on any mesh."""

    type: Literal["rebuilt"] = "rebuilt"
    joint: Any
    adherends: dict[str, str]
    loads_on: Any

    def build(self, material: MaterialLookup, load: Load, state: State) -> Joint:
        return self.joint

    def material_names(self) -> dict[str, str]:
        return self.adherends

    def states(self) -> tuple[State, ...]:
        return (self.joint.state,)


def rebuilt_case(cut: Cut, solved: SolvedBody, given: Assessment) -> Case:
    """The criteria of the `given` case on a section. An adherend yields where the case says, or else the deck."""
    # The true forces come with each state. These only mark the cuts as loaded faces, for the submodel.
    joint = replace(cut.section.joint, loads=tuple(replace(each, force=(0, 1)) for each in cut.section.joint.loads))
    materials = dict(given.materials)
    regions = [replace(each.material, role=each.role) for each in joint.regions if each.material]
    adherends = {name for name in given.adherend_names if _is_adherend(given.material(name), regions)}
    stated = {canonical(name) for name in adherends if materials[name].yield_strength}
    strengths = {each.name: each.yield_strength for each in solved.body.materials}
    for each in regions:
        if (
            each.role == "adherend"
            and strengths[each.name]
            and canonical(each.name) not in stated
            and not each.orthotropy
        ):
            materials = {name: table for name, table in materials.items() if canonical(name) != canonical(each.name)}
            materials[each.name] = keys.MaterialTable(E=each.E, nu=each.nu, yield_strength=strengths[each.name])
            adherends.add(each.name)
    # The joint is cut free of whatever held its displacement.
    criteria = {
        name: each.model_copy(update={"control": "force"}) if "control" in dict(each) else each
        for name, each in given.criteria.items()
    }
    methods = given.analysis.methods or ("contour",)
    return Case.model_construct(
        title=given.title,
        materials=materials,
        joint=Rebuilt.model_construct(
            loads_on=lambda mesh: LoadHistory(cut.section, cut.loads, mesh, from_rest=not solved.is_preloaded).slope,
            joint=joint,
            adherends={f"adherend {name}": name for name in sorted(adherends)},
        ),
        load=Load(force=float(solved.is_loaded or not cut.temperature), temperature_change=cut.temperature),
        analysis=given.analysis.model_copy(update={"methods": methods, "state": None, "large_rotation": False}),
        criteria=criteria,
    )


def _is_adherend(material: Any, regions: list[Any]) -> bool:
    """A name that the model does not have at all is kept, so that the criterion says so."""
    is_adhesive = any(each.role == "adhesive" and canonical(each.name) == canonical(material.name) for each in regions)
    try:
        return bool(adherends_of(material, regions))
    except NotApplicableError:
        return not is_adhesive


@dataclass(frozen=True)
class AtFactor(Share):
    """The model's forces at a load `factor`, divided by it unless it is 0. A plain Share has their mean slope."""

    factor: float = 1


class _Shape:
    """What the sections of one shape share: their meshes, factorisations and temperature solutions."""

    def __init__(self, models: JointModels, *, is_twisted: bool) -> None:
        self.models, self.solves, self._is_twisted = models, Solves(BuiltinSolver(), None, {}), is_twisted
        self._bare: dict[Model, Model] = {}

    def loaded(self, model: Model, loads: Any) -> Model:
        if model not in self._bare:
            self._bare[model] = replace(
                model.mechanical, loads=0 * model.loads + (np.arange(3) == TWIST) * self._is_twisted
            )
        return with_loads(self._bare[model], loads)


Shapes = dict[tuple[object, ...], _Shape]


class _SectionSolves(Solves):
    def __init__(self, cut: Cut, solved: SolvedBody, shape: _Shape, elements: dict[str, int]) -> None:
        super().__init__(BuiltinSolver(), None, elements)
        self._cut, self._solved, self._shape = cut, solved, shape
        self._histories: dict[Model, LoadHistory] = {}

    def state(self, job: Job, share: Share) -> tuple[Model, Solution]:
        if job.model not in self._histories:
            at_rest = not self._solved.is_preloaded
            self._histories[job.model] = LoadHistory(
                self._cut.section, self._cut.loads, job.model.mesh, from_rest=at_rest
            )
        history = self._histories[job.model]
        if isinstance(share, AtFactor):
            loads = history.at(share.factor) / (share.factor or 1)
        elif self._solved.is_loaded:
            loads = share.loads * history.slope
        else:  # the forces are those that hold the joint as it expands
            loads = history.at(1)
        model = self._shape.loaded(job.model, loads)
        solution = self.run(Job(model, job.name, job.what))
        if share.temperature:
            thermal = self._shape.solves.state(job, Share(0, 1))[1]
            solution = superposed([(1, solution), (share.temperature, thermal)])
        return model, solution


class RebuiltJoint(SolvedJoint):
    """At the model's load. Joints of one shape take their meshes and factorisations from `shapes`, and add to it."""

    def __init__(self, cut: Cut, solved: SolvedBody, given: Assessment, shapes: Shapes) -> None:
        super().__init__(rebuilt_case(cut, solved, given), BuiltinSolver())
        joint, is_twisted = self.models.joint, bool(cut.loads.values[..., 3].any())
        key = joint.regions, joint.supports, joint.loads, cut.temperature, is_twisted
        shape = shapes.setdefault(key, _Shape(self.models, is_twisted=is_twisted))
        self.cut, self._solved, self.models = cut, solved, shape.models
        self.solves = _SectionSolves(cut, solved, shape, self.elements)
        if not self.is_proportional:
            self._states.clear()
            self._begin(AtFactor(1, self.share.temperature))
        self._own_share = self.share

    @property
    def is_proportional(self) -> bool:
        is_simple = len(self.cut.loads.factors) == 1 and not self.cut.temperature
        return is_simple or not self.case.load.size

    @property
    def response(self) -> Response[Subject]:
        if self.is_proportional or self.share is not self._own_share:
            return Proportional(self)

        def at(factor: float) -> SolvedJoint:
            return self.under(AtFactor(1, self.share.temperature / factor, factor=factor))

        if len(self.cut.loads.factors) > 1 + self._solved.is_preloaded:
            return Nonlinear(self.under(Share()), at, tolerance=_CLOSE_ENOUGH)
        return HeldPlusScaled(self.under(Share()), at)

    def temperature_alone(self, notices: list[Notice]) -> Subject | None:
        """With whatever else is held, since that too may break the joint before any load is added."""
        if not (self._solved.is_preloaded and self.case.load.size):
            return super().temperature_alone(notices)
        state = copy(self.under(AtFactor(1, self.share.temperature, factor=0)))
        state.notices = notices
        return state

    def to_cut(self) -> tuple[Solution, list[Corner]]:
        return self.solution, self.corners
