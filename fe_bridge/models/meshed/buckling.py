"""The load at which a joint buckles: in its plane, or as a column if it is round."""

from weakref import WeakKeyDictionary

import numpy as np

from fe_bridge.case.schema import Case
from fe_bridge.criteria.loaded_joint import LoadedJoint
from fe_bridge.criteria.response import Proportional, Response
from fe_bridge.joints.joint import Joint
from fe_bridge.keys.load import Load
from fe_bridge.meshing.outline import outline_of
from fe_bridge.methods.second_order import SecondOrder
from fe_bridge.models.analysis_model import AnalysisModel
from fe_bridge.models.load_state import LoadState
from fe_bridge.models.meshed.models import JointModels
from fe_bridge.solvers.builtin import BuiltinSolver, with_loads
from fe_bridge.solvers.model import nodal_loads
from postproc.failure.column import cantilever_buckling_load

_PIECES = 200  # of a column, besides its steps: the load is then within 0.01 %
# A table of load cases asks again and again for the same joint under a unit force in the same direction.
_KNOWN: WeakKeyDictionary[JointModels, dict[tuple[float, float], float]] = WeakKeyDictionary()


def buckling_factor(case: Case, models: JointModels) -> float:
    """The load factor at which the whole joint buckles under the case's force.

    Bending that is given with it does not weaken a column.
    """
    known = _KNOWN.setdefault(models, {})
    direction = float(np.sign(case.load.force)), case.load.angle
    if direction not in known:
        unit_force = Load(force=direction[0], angle=direction[1])
        joint = case.model_copy(update={"load": unit_force}).build_joint("whole")
        is_round = joint.state == "axisymmetric"
        known[direction] = _as_column(joint) if is_round else _in_plane(joint, models.whole)
    return known[direction] / abs(case.load.force)


class BucklingAnalysis(AnalysisModel[LoadedJoint]):
    """It answers the buckling criterion alone, on the joint's `models` if it has any yet."""

    def __init__(self, case: Case, models: JointModels | None) -> None:
        super().__init__(LoadState())
        self._case = case
        self._models = models or JointModels(case)

    def _build(self, state: LoadState) -> LoadedJoint:
        return LoadedJoint()

    def response(self) -> Response:
        return Proportional(at_case_load=self.at_case_load, buckling_factor=buckling_factor(self._case, self._models))


def _in_plane(joint: Joint, models: JointModels) -> float:
    model = with_loads(models.refined.mechanical, nodal_loads(models.refined.mesh, joint.loads))
    linear = BuiltinSolver().solve(model, "buckling")
    return SecondOrder(model, linear, models.corners, None).buckling_factor


def _as_column(joint: Joint) -> float:
    """Clamped at one end and free at the other, which is the least that a joint held at its ends can carry."""
    pushes = [load.force[1] for load in joint.loads]
    force = max(sum(each for each in pushes if each > 0), -sum(each for each in pushes if each < 0))
    outline = outline_of(joint)
    radii, steps = (np.unique(each) for each in outline.vertices.T)
    levels = np.union1d(steps, np.linspace(steps[0], steps[-1], _PIECES + 1))
    radii = np.union1d(radii, np.linspace(radii[0], radii[-1], _PIECES + 1))
    x, y = np.meshgrid((radii[:-1] + radii[1:]) / 2, (levels[:-1] + levels[1:]) / 2)
    regions = outline.region_of(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)  # -1 where there is none
    moduli = np.array([*(each.material.E if each.material else 0 for each in joint.regions), 0])
    rigidities = moduli[regions] @ (np.pi / 4 * np.diff(radii**4))
    is_solid = rigidities > 0
    lengths = np.diff(levels)[is_solid]
    rigidities = rigidities[is_solid]
    either_way = (
        cantilever_buckling_load(lengths, rigidities),
        cantilever_buckling_load(lengths[::-1], rigidities[::-1]),
    )
    return min(either_way) / force if force else np.inf
